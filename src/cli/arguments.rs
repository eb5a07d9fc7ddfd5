//! Parsers for the values of the commands' arguments.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use encoding_rs::Encoding;

use crate::config;
use crate::display::page_settings;
use crate::model::{MODELS, Model};
use crate::screen::fonts::{FONTS, Font};
use crate::screen::text::decode::{LEGACY_ENCODINGS, legacy_encoding};

/// Where LCDproc's clients look for their server.
pub const LCDPROC_ADDRESS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 13666);

/// Parses a model's name or part number. The help and the shell's completion offer only the names.
#[derive(Clone)]
pub struct ModelName;

impl clap::builder::TypedValueParser for ModelName {
    type Value = &'static Model;

    fn parse_ref(
        &self,
        command: &clap::Command,
        _: Option<&clap::Arg>,
        name: &std::ffi::OsStr,
    ) -> Result<Self::Value, clap::Error> {
        let name = name.to_string_lossy();
        Model::find(&name).ok_or_else(|| {
            command
                .clone()
                .error(clap::error::ErrorKind::InvalidValue, config::no_such_model(&name))
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue>>> {
        Some(Box::new(MODELS.iter().map(|model| model.name.into())))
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
