//! `lcdfs lcdproc`: a server for LCDproc's protocol, which takes the place of LCDd.
//!
//! This file is the event loop. `connection` reads a client's lines, `protocol` runs them as
//! commands that change the client's screens and widgets, `render` draws a screen, and
//! `page_sync` keeps a page on the display for each screen.

mod backlight;
mod canvas;
mod client;
mod connection;
mod error;
mod icons;
mod page_sync;
pub mod protocol;
pub mod render;
mod screen;
#[cfg(test)]
mod tests;
mod token;
mod widget;
mod widget_set;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow};
use encoding_rs::Encoding;
use nix::poll::{PollFd, PollFlags};

use super::mounted::MountedDisplay;
use super::reconnect::{self, RETRY_INTERVAL};
use super::watch::{self, is_ready};
use crate::screen::fonts::Font;
use backlight::{BacklightOverride, BacklightRequest};
use connection::{ClientConnection, CloseReason};
use page_sync::PageSync;
use protocol::{ClientId, Server};

const MAX_CLIENTS: usize = 64;
/// A client is dropped after this many lines in a row that are not commands.
const MAX_BAD_LINES: usize = 100;

/// What the command line has chosen.
pub struct ServerOptions {
    pub address: SocketAddr,
    /// The font of the server's pages, or `None` for that of the page `main`.
    pub font: Option<&'static Font>,
    /// The encoding of text that is not UTF-8, or `None` for Latin-1.
    pub legacy_encoding: Option<&'static Encoding>,
}

/// The server's only thread, which does all of its I/O with the clients and with the display.
struct EventLoop<'a> {
    mount_point: &'a Path,
    font: Option<&'static Font>,
    listener: TcpListener,
    connections: BTreeMap<ClientId, ClientConnection>,
    server: Server,
    /// The pages on the display, or `None` while the daemon is not running.
    pages: Option<PageSync>,
    /// When to try to open the display again, while `pages` is `None`.
    next_reconnect: Instant,
    backlight: BacklightOverride,
}

/// The files that [`EventLoop::wait`] found ready.
struct PollOutcome {
    must_stop: bool,
    /// Whether a new client is waiting to be accepted.
    can_accept: bool,
    /// The clients whose sockets are ready.
    clients: Vec<ClientId>,
    /// Whether the display has a button event or a change of page to report.
    has_display_events: bool,
}

/// Serves LCDproc's protocol for the display at `mount_point`. It returns when `stop`
/// becomes readable.
pub fn run(mount_point: &Path, options: ServerOptions, stop: BorrowedFd) -> Result<()> {
    let listener = listen(options.address)?;
    let address = listener.local_addr()?;
    let display = reconnect::open_at_startup(mount_point)?;
    let mut server = Server::new(display.geometry(display.font())?);
    server.legacy_encoding = options.legacy_encoding;
    let pages = PageSync::open(display, address.port(), options.font, &mut server)?;
    log::info!("serving LCDproc's protocol on {address}");
    if !address.ip().is_loopback() {
        log::warn!(
            "anyone who can reach that address can write to the display and read its buttons"
        );
    }
    let mut event_loop = EventLoop {
        mount_point,
        font: options.font,
        listener,
        connections: BTreeMap::new(),
        server,
        pages: Some(pages),
        next_reconnect: Instant::now(),
        backlight: BacklightOverride::default(),
    };

    let mut deadline = None;
    loop {
        let ready = event_loop.wait(stop, deadline)?;
        if ready.must_stop {
            if let Some(pages) = &event_loop.pages {
                event_loop.backlight.apply(BacklightRequest::UserLevel, &pages.display)?;
            }
            return Ok(());
        }
        deadline = event_loop.step(&ready, Instant::now())?;
    }
}

/// Opens a non-blocking listening socket.
fn listen(address: SocketAddr) -> Result<TcpListener> {
    let listener = TcpListener::bind(address).map_err(|error| match error.kind() {
        io::ErrorKind::AddrInUse => anyhow!(
            "another program listens on {address}; if it is LCDd, stop it with `sudo systemctl \
             disable --now lcdproc LCDd`, or else choose another port with --listen"
        ),
        _ => anyhow!("cannot listen on {address}: {error}"),
    })?;
    listener.set_nonblocking(true)?;
    Ok(listener)
}

impl EventLoop<'_> {
    /// Sleeps until `stop`, a socket or one of the display's files is ready, or until the deadline.
    fn wait(&self, stop: BorrowedFd, deadline: Option<Instant>) -> io::Result<PollOutcome> {
        let mut files = vec![
            PollFd::new(stop, PollFlags::POLLIN),
            PollFd::new(self.listener.as_fd(), PollFlags::POLLIN),
        ];
        for (id, connection) in &self.connections {
            let output = self.server.clients.get(id).map_or(&[][..], |client| &client.output);
            files.push(connection.poll_fd(output));
        }
        files.extend(self.pages.iter().flat_map(PageSync::poll_fds));
        watch::wait(&mut files, deadline)?;

        let (sockets, display_files) = files[2..].split_at(self.connections.len());
        let clients = self.connections.keys().zip(sockets);
        Ok(PollOutcome {
            must_stop: is_ready(&files[0]),
            can_accept: is_ready(&files[1]),
            clients: clients.filter(|(_, socket)| is_ready(socket)).map(|(&id, _)| id).collect(),
            has_display_events: display_files.iter().any(is_ready),
        })
    }

    /// Handles everything that is ready or due. Returns the deadline for the next step.
    fn step(&mut self, ready: &PollOutcome, now: Instant) -> Result<Option<Instant>> {
        if let Some(pages) = &mut self.pages {
            pages.count_down_timeout(&mut self.server, now);
        }
        for &id in &ready.clients {
            if let Err(reason) = self.read_commands(id, now) {
                self.close(id, reason);
            }
        }
        if ready.can_accept {
            self.accept(now);
        }
        let mut deadline = match self.sync_pages(ready, now) {
            Ok(deadline) => deadline,
            Err(error) if reconnect::is_disconnect(&error) => {
                log::info!("{} has gone; waiting for it", self.mount_point.display());
                self.server.set_showing(None);
                self.pages = None;
                self.next_reconnect = now + RETRY_INTERVAL;
                Some(self.next_reconnect)
            }
            Err(error) => return Err(error),
        };
        // The replies come last, so that a client that has its `success` finds the page written.
        for id in Vec::from_iter(self.connections.keys().copied()) {
            if let Err(reason) = self.flush(id) {
                self.close(id, reason);
                // Another step is needed at once, to remove this client's pages.
                deadline = Some(now);
            }
        }
        Ok(deadline)
    }

    /// Reopens the display if it has gone, handles its events, and brings its pages up to date.
    /// Returns when that must next be done.
    fn sync_pages(&mut self, ready: &PollOutcome, now: Instant) -> Result<Option<Instant>> {
        if self.pages.is_none() && now >= self.next_reconnect {
            let port = self.listener.local_addr()?.port();
            if let Ok(display) = MountedDisplay::open(self.mount_point) {
                self.pages = PageSync::open(display, port, self.font, &mut self.server).ok();
            }
            self.next_reconnect = now + RETRY_INTERVAL;
        }
        let Some(pages) = &mut self.pages else { return Ok(Some(self.next_reconnect)) };
        if ready.has_display_events {
            pages.handle_events(&mut self.server, now)?;
        }
        pages.update(&mut self.server, &mut self.backlight, now)
    }

    /// Reads from a client's socket, and runs each complete line as a command.
    fn read_commands(&mut self, id: ClientId, now: Instant) -> Result<(), CloseReason> {
        let connection = self.connections.get_mut(&id).ok_or(CloseReason::Disconnected)?;
        for line in connection.read_lines(now)? {
            if self.server.handle_line(id, &line).is_break() {
                return Err(CloseReason::Disconnected);
            }
            if self.server.clients[&id].bad_lines >= MAX_BAD_LINES {
                return Err(CloseReason::BadLines);
            }
        }
        Ok(())
    }

    /// Sends a client as much of its queued output as its socket takes.
    fn flush(&mut self, id: ClientId) -> Result<(), CloseReason> {
        match (self.connections.get_mut(&id), self.server.clients.get_mut(&id)) {
            (Some(connection), Some(client)) => connection.write(&mut client.output),
            _ => Ok(()),
        }
    }

    /// Closes a client's connection, and forgets its screens and keys.
    fn close(&mut self, id: ClientId, reason: CloseReason) {
        if reason != CloseReason::Disconnected {
            log::warn!("dropped a client: {reason}");
        }
        let _ = self.flush(id);
        self.connections.remove(&id);
        self.server.clients.remove(&id);
    }

    /// Accepts a new client, or turns it away if there are too many.
    fn accept(&mut self, now: Instant) {
        let Ok((mut socket, _)) = self.listener.accept() else { return };
        if self.connections.len() == MAX_CLIENTS {
            // Connections that say nothing must not keep real clients out.
            let silent = self.server.clients.iter().find(|(_, client)| !client.has_said_hello);
            let Some((&silent_id, _)) = silent else {
                let _ = socket.write_all(b"huh? Too many clients\n");
                return;
            };
            self.close(silent_id, CloseReason::Disconnected);
        }
        if let Ok(connection) = ClientConnection::new(socket, now) {
            self.connections.insert(self.server.add_client(), connection);
        }
    }
}
