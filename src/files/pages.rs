//! The operations that make, lease and remove pages, and the notice that a new turn has begun.

use std::time::Instant;

use nix::errno::Errno;

use super::Files;
use super::error::FsError;
use super::node::{Folder, Node, PageFile, RootFile};
use crate::display::change::{Change, PageChange};
use crate::display::page_id::PageId;
use crate::display::state::MAX_PAGES;

impl Files {
    /// Makes a page. No other kind of folder can be made.
    pub fn mkdir(&mut self, parent: Folder, name: &str, now: Instant) -> Result<Node, Errno> {
        if parent != Folder::Pages {
            return Err(Errno::EPERM);
        }
        if self.state().page_named(name).is_some() {
            return Err(Errno::EEXIST);
        }
        let pages = Node::Folder(parent);
        let name = name.parse().map_err(|error| {
            let start: String = name.chars().take(70).collect();
            self.fail(pages, FsError::invalid(format!("{start:?}: {error}")))
        })?;
        if self.state().pages().count() >= MAX_PAGES {
            let reason = format!("there are {MAX_PAGES} pages already; remove one first");
            return Err(self.fail(pages, FsError::new(Errno::ENOSPC, reason)));
        }
        let folder = Node::Folder(Folder::Page(self.display.add_page(name, now)));
        self.note_change(folder, now);
        Ok(folder)
    }

    /// Removes a page, whatever it holds. No other kind of folder can be removed.
    pub fn rmdir(&mut self, folder: Node, now: Instant) -> Result<(), Errno> {
        match folder {
            Node::Folder(Folder::Page(PageId::MAIN)) => {
                let reason = "this page is always there; to empty it, use `: > text`";
                Err(self.fail(folder, FsError::new(Errno::EPERM, reason)))
            }
            Node::Folder(Folder::Page(page)) => {
                self.remove_page(page, now);
                Ok(())
            }
            _ => Err(Errno::EPERM),
        }
    }

    /// Marks a page as leased, because its `lease` has been opened for writing.
    pub(super) fn lease(&mut self, page: PageId, now: Instant) {
        self.display.apply(Change::Page(page, PageChange::Lease), now);
        // The page may have been saved already, and must not come back after a restart.
        self.saves.screen_changed(now);
    }

    /// Removes a leased page if nobody has its `lease` open any more.
    pub(super) fn end_lease_if_not_held(&mut self, page: PageId, now: Instant) {
        let is_leased = self.state().page(page).is_some_and(|page| page.is_leased);
        if is_leased && !self.open.has_writer(Node::Page(page, PageFile::Lease)) {
            self.remove_page(page, now);
        }
    }

    /// Tells the painter and the pollers of `page` if a new turn has begun.
    pub(super) fn announce_turn(&mut self) {
        let turn = self.display.turn_count();
        if turn == self.announced_turn {
            return;
        }
        self.announced_turn = turn;
        self.request_repaint();
        for file in self.open.files().filter(|file| file.node == Node::Root(RootFile::Page)) {
            file.wake_poller();
        }
    }

    fn remove_page(&mut self, page: PageId, now: Instant) {
        self.display.remove_page(page, now);
        self.cached_frames.remove(&page);
        self.note_change(Node::Folder(Folder::Page(page)), now);
        for file in self.open.files().filter(|file| file.node.page() == page) {
            file.wake_poller();
        }
    }
}
