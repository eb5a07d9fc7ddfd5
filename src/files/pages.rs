//! Making, leasing and removing pages, and telling of their turns.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::error::FsError;
use super::node::{Folder, Node, PageFile, RootFile};
use crate::display::change::{Change, PageChange};
use crate::display::page_id::PageId;
use crate::display::state::MAX_PAGES;

impl Files {
    /// Only pages can be made.
    pub fn make_folder(&mut self, parent: Folder, name: &str, now: Instant) -> Result<Node, Errno> {
        if parent != Folder::Pages {
            return Err(Errno::EPERM);
        }
        if self.state().page_named(name).is_some() {
            return Err(Errno::EEXIST);
        }
        let pages = Node::Folder(parent);
        let name = name.parse().map_err(|error| {
            let shown: String = name.chars().take(70).collect();
            self.fail(pages, FsError::invalid(format!("{shown:?}: {error}")))
        })?;
        if self.state().pages().count() >= MAX_PAGES {
            let reason = format!("there are {MAX_PAGES} pages already; remove one first");
            return Err(self.fail(pages, FsError { errno: Errno::ENOSPC, reason }));
        }
        let folder = Node::Folder(Folder::Page(self.display.add_page(name, now)));
        self.changed(folder, now);
        Ok(folder)
    }

    pub fn remove_folder(&mut self, folder: Node, now: Instant) -> Result<(), Errno> {
        match folder {
            Node::Folder(Folder::Page(PageId::MAIN)) => {
                let reason = "this page is always there; to empty it, use `: > text`".into();
                Err(self.fail(folder, FsError { errno: Errno::EPERM, reason }))
            }
            Node::Folder(Folder::Page(page)) => {
                self.remove_page(page, now);
                Ok(())
            }
            _ => Err(Errno::EPERM),
        }
    }

    pub(super) fn lease(&mut self, page: PageId, now: Instant) {
        self.display.apply(Change::Page(page, PageChange::Lease), now);
        // It may have been saved already, and must not come back.
        self.unsaved.screen_changed(now);
    }

    pub(super) fn end_lease_if_not_held(&mut self, page: PageId, now: Instant) {
        let lease = Node::Page(page, PageFile::Lease);
        let is_held = self.open.values().any(|file| file.node == lease && file.writer.is_some());
        if !is_held && self.state().page(page).is_some_and(|page| page.is_leased) {
            self.remove_page(page, now);
        }
    }

    fn remove_page(&mut self, page: PageId, now: Instant) {
        self.display.remove_page(page, now);
        self.mapped_frames.remove(&page);
        self.changed(Node::Folder(Folder::Page(page)), now);
        self.open.values().filter(|file| file.node.page() == page).for_each(|file| file.wake());
    }

    /// For after anything that may have begun a turn.
    pub(super) fn announce_turn(&mut self) {
        let turn = self.display.turn_began();
        if std::mem::replace(&mut self.announced, turn) != turn {
            self.repaint();
            let readers = self.open.values().filter(|file| file.node == Node::Root(RootFile::Page));
            readers.for_each(|file| file.wake());
        }
    }
}
