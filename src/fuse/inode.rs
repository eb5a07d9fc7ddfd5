//! Inode numbers, worked out from what a file is so that nothing has to be remembered.

use fuser::INodeNo;

use crate::display::page_id::PageId;
use crate::files::node::{Folder, Node, PageFile, RootFile};

/// The folders that always exist, from inode 1, which FUSE reserves for the root.
const FOLDERS: [Folder; 3] = [Folder::Root, Folder::Glyphs, Folder::Pages];

// Each of these is the first number of a range. A glyph's number is its code point above GLYPHS.
const ROOT_FILES: u64 = 0x10;
const GLYPHS: u64 = 0x100;
const PAGES: u64 = 0x20_0000;

// These are offsets within a page's range, where its folder has 0. No display has over 40 rows.
const SINGLE: u64 = 0x01;
const LINES: u64 = 0x40;
const BARS: u64 = 0x80;
const PER_PAGE: u64 = 0x100;

/// The inode number of a file or folder.
pub fn number(node: Node) -> INodeNo {
    fn index_of<T: PartialEq>(all: impl IntoIterator<Item = T>, wanted: T) -> u64 {
        all.into_iter().take_while(|one| *one != wanted).count() as u64
    }
    let in_page = |file| match file {
        PageFile::Line(row) => LINES + row as u64,
        PageFile::Bar(row) => BARS + row as u64,
        single => SINGLE + index_of(PageFile::SINGLE.map(|(file, _)| file), single),
    };
    INodeNo(match node {
        Node::Folder(Folder::Page(PageId(page))) => PAGES + page * PER_PAGE,
        Node::Folder(folder) => 1 + index_of(FOLDERS, folder),
        Node::Root(file) => ROOT_FILES + index_of(RootFile::ALL.map(|(file, _)| file), file),
        Node::Glyph(character) => GLYPHS + u64::from(character),
        Node::Page(PageId(page), file) => PAGES + page * PER_PAGE + in_page(file),
    })
}

/// The file or folder that an inode number stands for.
pub fn node(INodeNo(number): INodeNo) -> Option<Node> {
    match number {
        PAGES.. => in_page(PageId((number - PAGES) / PER_PAGE), number % PER_PAGE),
        GLYPHS.. => char::from_u32((number - GLYPHS) as u32).map(Node::Glyph),
        ROOT_FILES.. => {
            RootFile::ALL.get((number - ROOT_FILES) as usize).map(|&(file, _)| Node::Root(file))
        }
        _ => FOLDERS.get((number as usize).checked_sub(1)?).copied().map(Node::Folder),
    }
}

fn in_page(page: PageId, number: u64) -> Option<Node> {
    let file = match number {
        BARS.. => PageFile::Bar((number - BARS) as usize),
        LINES.. => PageFile::Line((number - LINES) as usize),
        SINGLE.. => PageFile::SINGLE.get((number - SINGLE) as usize)?.0,
        _ => return Some(Node::Folder(Folder::Page(page))),
    };
    Some(Node::Page(page, file))
}

/// The folder that an inode number stands for, or `None` if that is a file.
pub fn folder(number: INodeNo) -> Option<Folder> {
    match node(number)? {
        Node::Folder(folder) => Some(folder),
        _ => None,
    }
}
