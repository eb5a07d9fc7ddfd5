//! Which files a display has, and which of them can be written.

use super::Files;
use super::node::{EventFile, Folder, Node, PageFile, RootFile};
use crate::display::page::Page;
use crate::display::page_id::PageId;

impl Files {
    /// What a name would mean, whether or not the display has that file.
    pub fn child(&self, folder: Folder, name: &str) -> Option<Node> {
        folder.child(name, self.state())
    }

    pub fn name(&self, node: Node) -> String {
        node.name(self.state())
    }

    pub fn exists(&self, node: Node) -> bool {
        self.reason_if_missing(node).is_none()
    }

    /// Says why the display lacks this file, or returns `None` if it has it.
    pub(super) fn reason_if_missing(&self, node: Node) -> Option<String> {
        let Some(Page { screen, .. }) = self.state().page(node.page()) else {
            return Some("its page has been removed".into());
        };
        let is_graphic = screen.module.is_graphic();
        let rows = screen.content.rows();
        let unless =
            |exists: bool, reason: &str| if exists { None } else { Some(reason.to_owned()) };
        let needs =
            |has_it, key| unless(has_it, &format!("this display's configuration has no `{key}`"));
        let events = |file| match file {
            EventFile::Touch | EventFile::TouchRaw => needs(self.config.has_touch, "touch"),
            EventFile::Buttons => needs(!self.config.press_names().is_empty(), "buttons"),
        };
        match node {
            Node::Page(_, PageFile::Line(row) | PageFile::Bar(row)) if row < rows => None,
            Node::Page(_, PageFile::Line(_) | PageFile::Bar(_)) if is_graphic => Some(format!(
                "this display has only {rows} row(s) in its font; choose a smaller `font`"
            )),
            Node::Page(_, PageFile::Line(_) | PageFile::Bar(_)) => {
                Some(format!("this display has only {rows} row(s)"))
            }
            Node::Page(_, PageFile::Fb | PageFile::Image | PageFile::Font) => {
                unless(is_graphic, "only a graphic display has this file")
            }
            Node::Page(_, PageFile::Cursor) | Node::Folder(Folder::Glyphs) => {
                unless(!is_graphic, "only a character display has this file")
            }
            Node::Glyph(character) => unless(
                self.state().glyphs.contains_key(&character) || self.open.has_writer(node),
                "there is no such glyph",
            ),
            Node::Root(RootFile::Backlight) => needs(self.config.has_backlight, "backlight"),
            Node::Root(RootFile::Calibration) => events(EventFile::Touch),
            Node::Root(RootFile::Events(file)) | Node::Page(_, PageFile::Events(file)) => {
                events(file)
            }
            Node::Page(page, PageFile::Lease) => {
                unless(page != PageId::MAIN, "`main` is always there")
            }
            Node::Page(_, PageFile::Text | PageFile::Big)
            | Node::Page(
                _,
                PageFile::Priority | PageFile::Order | PageFile::Seconds | PageFile::Expires,
            )
            | Node::Root(
                RootFile::Png
                | RootFile::Alert
                | RootFile::Power
                | RootFile::Status
                | RootFile::Page,
            )
            | Node::Folder(Folder::Root | Folder::Pages | Folder::Page(_)) => None,
        }
    }

    pub fn is_writable(&self, node: Node) -> bool {
        use PageFile::*;
        match node {
            Node::Page(_, Line(_) | Bar(_) | Text | Fb | Image | Big | Cursor | Font)
            | Node::Root(
                RootFile::Alert | RootFile::Backlight | RootFile::Power | RootFile::Calibration,
            )
            | Node::Page(_, Priority | Order | Seconds | Expires | Lease)
            | Node::Root(RootFile::Page)
            | Node::Glyph(_) => true,
            Node::Root(RootFile::Events(EventFile::Buttons)) => self.config.is_simulated,
            Node::Root(RootFile::Events(EventFile::Touch)) => self.config.simulated_tap.is_some(),
            Node::Root(RootFile::Events(EventFile::TouchRaw))
            | Node::Page(_, Events(_))
            | Node::Root(RootFile::Png | RootFile::Status)
            | Node::Folder(_) => false,
        }
    }

    /// The files and folders that this display has in a folder.
    pub fn list(&self, folder: Folder) -> Vec<Node> {
        let mut nodes: Vec<Node> = match folder {
            Folder::Root => {
                let content = self.files_of(PageId::MAIN).filter(|file| file.is_content());
                let own = RootFile::ALL.map(|(file, _)| Node::Root(file));
                let folders = [Folder::Glyphs, Folder::Pages].map(Node::Folder);
                content
                    .map(|file| Node::Page(PageId::MAIN, file))
                    .chain(own)
                    .chain(folders)
                    .collect()
            }
            Folder::Pages => {
                self.state().pages().map(|(id, _)| Node::Folder(Folder::Page(id))).collect()
            }
            Folder::Page(page) => self.files_of(page).map(|file| Node::Page(page, file)).collect(),
            Folder::Glyphs => self.state().glyphs.keys().copied().map(Node::Glyph).collect(),
        };
        nodes.retain(|&node| self.exists(node));
        nodes
    }

    /// Every file that a page of this many rows could have.
    fn files_of(&self, page: PageId) -> impl Iterator<Item = PageFile> {
        let rows = 0..self.state().page(page).map_or(0, |page| page.screen.content.rows());
        let of_rows = rows.clone().map(PageFile::Line).chain(rows.map(PageFile::Bar));
        of_rows.chain(PageFile::SINGLE.map(|(file, _)| file))
    }

    /// The path from the root folder, for messages.
    pub(super) fn path(&self, node: Node) -> String {
        match node {
            Node::Glyph(_) => format!("glyphs/{}", self.name(node)),
            Node::Page(PageId::MAIN, file) if file.is_content() => file.name(),
            Node::Page(page, file) => {
                format!("{}/{}", self.path(Node::Folder(Folder::Page(page))), file.name())
            }
            Node::Folder(Folder::Page(_)) => format!("pages/{}", self.name(node)),
            Node::Folder(_) | Node::Root(_) => self.name(node),
        }
    }
}
