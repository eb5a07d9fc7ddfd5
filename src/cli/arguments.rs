//! Parsers for the values of the commands' arguments.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use encoding_rs::Encoding;

use crate::display::page_settings;
use crate::model::{BOARDS, Board, MODELS, Model, no_such_model_or_board};
use crate::screen::fonts::{FONTS, Font};
use crate::screen::text::decode::{LEGACY_ENCODINGS, legacy_encoding};

/// Where LCDproc's clients look for their server.
pub const LCDPROC_ADDRESS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 13666);

/// The model or the board whose configuration a command is to use.
#[derive(Clone, Copy, Debug)]
pub enum Example {
    Model(&'static Model),
    Board(&'static Board),
}

impl Example {
    /// Finds a model by its name or part number, or a board by its name. The error is a message.
    pub fn find(name: &str) -> Result<Self, String> {
        let found = Model::find(name).map(Self::Model).or(Board::find(name).map(Self::Board));
        found.ok_or_else(|| no_such_model_or_board(name))
    }

    /// Returns its commented configuration.
    pub fn text(self) -> &'static str {
        match self {
            Self::Model(model) => model.example,
            Self::Board(board) => board.example,
        }
    }
}

/// Parses the name of an [`Example`]. The help and the shell's completion offer the names.
#[derive(Clone)]
pub struct ExampleName;

impl clap::builder::TypedValueParser for ExampleName {
    type Value = Example;

    fn parse_ref(
        &self,
        command: &clap::Command,
        _: Option<&clap::Arg>,
        name: &std::ffi::OsStr,
    ) -> Result<Self::Value, clap::Error> {
        Example::find(&name.to_string_lossy())
            .map_err(|message| command.clone().error(clap::error::ErrorKind::InvalidValue, message))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue>>> {
        let names =
            MODELS.iter().map(|model| model.name).chain(BOARDS.iter().map(|board| board.name));
        Some(Box::new(names.map(Into::into)))
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(page_settings::seconds)
        .ok_or("give a number of seconds, 0.01 or more")
}

pub fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    let text = text.replace("localhost", "127.0.0.1");
    let ip_alone = text.parse().map(|ip| SocketAddr::new(ip, LCDPROC_ADDRESS.port()));
    let port_alone = text
        .trim_start_matches(':')
        .parse()
        .map(|port| SocketAddr::new(LCDPROC_ADDRESS.ip(), port));
    let address = text.parse().or(ip_alone).ok().or(port_alone.ok());
    address.ok_or("give a numeric address, a port, or both, as in 127.0.0.1:13666")
}

pub fn parse_font(name: &str) -> Result<&'static Font, String> {
    let names = FONTS.each_ref().map(|font| font.name);
    Font::find(name).ok_or_else(|| format!("the fonts are {}", names.join(", ")))
}

pub fn parse_encoding(name: &str) -> Result<&'static Encoding, String> {
    legacy_encoding(name).ok_or_else(|| format!("give {LEGACY_ENCODINGS}"))
}
