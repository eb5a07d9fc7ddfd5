//! `lcdfs lcdproc`: serves LCDproc's protocol, with a page for each of its clients' screens.

mod backlight;
mod canvas;
mod client;
mod connection;
pub mod draw;
pub mod protocol;
mod screen;
mod stage;
#[cfg(test)]
mod tests;
mod widget;
mod words;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow};
use nix::poll::{PollFd, PollFlags};

use super::mounted::Mounted;
use super::reconnect;
use super::watch::{self, is_ready};
use backlight::Backlight;
use connection::{Connection, End};
use protocol::{ClientId, Server, Then};
use stage::Stage;

const MAX_CLIENTS: usize = 64;
const MAX_NONSENSE: usize = 100;

struct Service<'a> {
    path: &'a Path,
    listener: TcpListener,
    connections: BTreeMap<ClientId, Connection>,
    server: Server,
    /// None while the daemon is away, and then it is looked for at `next_search`.
    stage: Option<Stage>,
    next_search: Instant,
    backlight: Backlight,
}

/// What [`Service::wait`] has found ready.
struct Ready {
    must_stop: bool,
    has_a_caller: bool,
    clients: Vec<ClientId>,
    has_news: bool,
}

/// It ends when `stop` can be read.
pub fn run(path: &Path, address: SocketAddr, stop: BorrowedFd) -> Result<()> {
    let listener = listen(address)?;
    let (address, display) = (listener.local_addr()?, reconnect::open_at_startup(path)?);
    let mut server = Server::new(display.geometry(display.font())?);
    let stage = Some(Stage::open(display, address.port(), &mut server)?);
    log::info!("serving LCDproc's protocol on {address}");
    if !address.ip().is_loopback() {
        log::warn!("anyone who can reach that address can write to the glass and read its buttons");
    }
    let (connections, backlight, next_search) =
        (BTreeMap::new(), Backlight::default(), Instant::now());
    let mut service =
        Service { path, listener, connections, server, stage, next_search, backlight };

    let mut due = None;
    loop {
        let (ready, now) = (service.wait(stop, due)?, Instant::now());
        if ready.must_stop {
            if let Some(stage) = &service.stage {
                service.backlight.grant(None, &stage.display)?;
            }
            return Ok(());
        }
        due = service.step(ready, now)?;
    }
}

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

impl Service<'_> {
    fn wait(&self, stop: BorrowedFd, due: Option<Instant>) -> io::Result<Ready> {
        let mut files = Vec::from(
            [stop, self.listener.as_fd()].map(|file| PollFd::new(file, PollFlags::POLLIN)),
        );
        let has_output = |id| self.server.clients.get(id).is_some_and(|it| !it.output.is_empty());
        files.extend(
            self.connections.iter().map(|(id, connection)| connection.poll(has_output(id))),
        );
        files.extend(self.stage.iter().flat_map(Stage::polls));
        watch::wait(&mut files, due)?;

        let (ours, others) = files.split_at(2);
        let (clients, stage) = others.split_at(self.connections.len());
        let clients = self.connections.keys().zip(clients);
        Ok(Ready {
            must_stop: is_ready(&ours[0]),
            has_a_caller: is_ready(&ours[1]),
            clients: clients.filter(|(_, file)| is_ready(file)).map(|(&id, _)| id).collect(),
            has_news: stage.iter().any(is_ready),
        })
    }

    /// Returns when to come again.
    fn step(&mut self, ready: Ready, now: Instant) -> Result<Option<Instant>> {
        if let Some(stage) = &mut self.stage {
            stage.count_down(&mut self.server, now);
        }
        for id in ready.clients {
            if let Err(end) = self.obey(id, now) {
                self.hang_up(id, end);
            }
        }
        if ready.has_a_caller {
            self.answer_the_door(now);
        }
        let due = match self.perform(ready.has_news, now) {
            Ok(due) => due,
            Err(error) if reconnect::is_disconnect(&error) => {
                log::info!("{} has gone; waiting for it", self.path.display());
                self.server.announce(None);
                (self.stage, self.next_search) = (None, now + reconnect::RETRY_INTERVAL);
                Some(self.next_search)
            }
            Err(error) => return Err(error),
        };
        // The replies come last, so that a client that has its `success` finds the page written.
        let clients = self.connections.len();
        for id in Vec::from_iter(self.connections.keys().copied()) {
            if let Err(end) = self.flush(id) {
                self.hang_up(id, end);
            }
        }
        Ok(if self.connections.len() < clients { Some(now) } else { due })
    }

    fn perform(&mut self, has_news: bool, now: Instant) -> Result<Option<Instant>> {
        if self.stage.is_none() && now >= self.next_search {
            let port = self.listener.local_addr()?.port();
            let found =
                Mounted::open(self.path).and_then(|it| Stage::open(it, port, &mut self.server));
            (self.stage, self.next_search) = (found.ok(), now + reconnect::RETRY_INTERVAL);
        }
        let Some(stage) = &mut self.stage else { return Ok(Some(self.next_search)) };
        if has_news {
            stage.listen(&mut self.server, now)?;
        }
        stage.update(&mut self.server, &mut self.backlight, now)
    }

    fn obey(&mut self, id: ClientId, now: Instant) -> Result<(), End> {
        for line in self.connections.get_mut(&id).ok_or(End::Gone)?.read(now)? {
            if self.server.obey(id, &line) == Then::HangUp {
                return Err(End::Gone);
            }
            if self.server.clients[&id].nonsense >= MAX_NONSENSE {
                return Err(End::Nonsense);
            }
        }
        Ok(())
    }

    fn flush(&mut self, id: ClientId) -> Result<(), End> {
        let both = self.connections.get_mut(&id).zip(self.server.clients.get_mut(&id));
        both.map_or(Ok(()), |(connection, client)| connection.write(&mut client.output))
    }

    fn hang_up(&mut self, id: ClientId, end: End) {
        if end != End::Gone {
            log::warn!("dropped a client: {end}");
        }
        let _ = self.flush(id);
        self.connections.remove(&id);
        self.server.clients.remove(&id);
    }

    fn answer_the_door(&mut self, now: Instant) {
        let Ok((mut socket, _)) = self.listener.accept() else { return };
        if self.connections.len() == MAX_CLIENTS {
            // Connections that say nothing must not keep real clients out.
            let Some((&silent, _)) = self.server.clients.iter().find(|(_, it)| !it.has_said_hello)
            else {
                let _ = socket.write_all(b"huh? Too many clients\n");
                return;
            };
            self.hang_up(silent, End::Gone);
        }
        if let Ok(connection) = Connection::new(socket, now) {
            self.connections.insert(self.server.welcome(), connection);
        }
    }
}
