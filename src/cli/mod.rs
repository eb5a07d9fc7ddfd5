//! The commands.

mod check;
mod demo;
pub mod doctor;
mod logging;
mod models;
mod mosaic;
mod run;
mod stop;
mod wait;

use std::ffi::OsString;
use std::io::{self, Write};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::os::fd::AsFd;
use std::panic;
use std::path::PathBuf;
use std::process::{self, ExitCode};
use std::time::Duration;

use anyhow::Result;
use clap::{Args, Parser, Subcommand, ValueHint};

use crate::apps::monitor::{self, Topic};
use crate::apps::{calibrate, lcdproc, menu};
use crate::config::{self, Config, ConfigError};
use crate::daemon::store::HardwareKind;
use crate::display::page_settings;
use crate::hal::Linux;
use crate::model::{MODELS, Model};
use crate::screen::text::printable;

/// Drives LCD and OLED modules, and mounts each as a folder of plain files.
#[derive(Parser)]
#[command(name = "lcdfs", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the daemon in the foreground
    Run {
        #[command(flatten)]
        file: ConfigFile,
        /// Put simulated modules behind the drivers
        #[arg(long)]
        simulate: bool,
    },
    /// Mount a simulated module and draw it in the terminal
    Demo {
        #[arg(value_parser = ModelName, default_value = "wh2004l-ct")]
        model: &'static Model,
        /// Where to mount it
        #[arg(long, value_name = "DIR", default_value = "/tmp/lcd", value_hint = ValueHint::DirPath)]
        mount: PathBuf,
    },
    /// List the models
    Models,
    /// Print a working configuration for a model
    Example {
        #[arg(value_parser = ModelName)]
        model: &'static Model,
    },
    /// Validate the configuration and print the wiring, without driving any pin
    Check(ConfigFile),
    /// Explain why a display is blank or wrong
    Doctor(ConfigFile),
    /// Calibrate the touch panel of a mounted display
    Calibrate {
        #[arg(value_hint = ValueHint::DirPath)]
        mount: PathBuf,
    },
    /// Show this machine's load, addresses, disks and time on a mounted display
    Monitor {
        #[arg(default_value = DEFAULT_MOUNT, value_hint = ValueHint::DirPath)]
        mount: PathBuf,
        /// Show only these
        #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
        pages: Vec<Topic>,
    },
    /// Let the front panel choose one of some items, and print it
    Menu {
        #[arg(value_hint = ValueHint::DirPath)]
        mount: PathBuf,
        /// A line above the items
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        title: Option<OsString>,
        /// Give up after so long with no input
        #[arg(long, value_name = "SECONDS", value_parser = seconds)]
        timeout: Option<Duration>,
        /// By default, the lines of standard input
        #[arg(value_name = "ITEM", allow_negative_numbers = true)]
        items: Vec<OsString>,
    },
    /// Serve LCDproc's clients on a mounted display
    Lcdproc {
        #[arg(default_value = DEFAULT_MOUNT, value_hint = ValueHint::DirPath)]
        mount: PathBuf,
        /// An address, a port, or both
        #[arg(long, value_name = "ADDRESS", value_parser = address, default_value_t = LCDPROC)]
        listen: SocketAddr,
    },
    /// The privileged steps of lcdfs.service
    #[command(subcommand, hide = true)]
    Service(ServiceStep),
    /// The process that decodes the daemon's pictures
    #[command(hide = true)]
    Decoder,
}

#[derive(Subcommand)]
enum ServiceStep {
    Mount(ConfigFile),
    Unmount,
}

#[derive(Args)]
struct ConfigFile {
    /// The configuration
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(default_value = config::DEFAULT_PATH)]
    config: PathBuf,
}

/// Takes part numbers too, but offers only the names.
#[derive(Clone)]
struct ModelName;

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

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(page_settings::seconds)
        .ok_or("give a number of seconds, 0.01 or more")
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let text = text.replace("localhost", "127.0.0.1");
    let ip_alone = text.parse().map(|ip| SocketAddr::new(ip, LCDPROC.port()));
    let port_alone =
        text.trim_start_matches(':').parse().map(|port| SocketAddr::new(LCDPROC.ip(), port));
    let address = text.parse().or(ip_alone).ok().or(port_alone.ok());
    address.ok_or("give an address in figures, a port, or both, as in 127.0.0.1:13666")
}

const DEFAULT_MOUNT: &str = "/mnt/lcd";
const LCDPROC: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 13666);

/// sysexits.h's EX_CONFIG, on which systemd does not restart the service.
const FAULTY_CONFIGURATION: u8 = 78;

pub fn main() -> ExitCode {
    // Whatever the build's profile, a daemon that has lost a thread must end, not hang its mounts.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        process::abort();
    }));
    let command = Cli::parse().command;
    logging::start(matches!(command, Command::Demo { .. }) && demo::draws_live());
    match execute(command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<menu::Declined>() => ExitCode::FAILURE,
        Err(error) => {
            logging::fatal(&printable(&format!("{error:#}")));
            if error.is::<ConfigError>() {
                ExitCode::from(FAULTY_CONFIGURATION)
            } else {
                ExitCode::FAILURE
            }
        }
    }
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run { file, simulate } => {
            let hardware = if simulate { HardwareKind::Simulated } else { HardwareKind::Real };
            run::run(&file.config, hardware)
        }
        Command::Demo { model, mount } => demo::run(model, &mount),
        Command::Models => print(&models::list()),
        Command::Example { model } => print(config::example(model)),
        Command::Check(file) => print(&check::report(&file.load()?, &Linux::default())?),
        Command::Doctor(file) => doctor::run(&file.load()?),
        Command::Calibrate { mount } => calibrate::run(&mount, print),
        Command::Monitor { mount, pages } => {
            wait::for_display_if_asked(&mount);
            monitor::run(&mount, &pages)
        }
        Command::Menu { mount, title, timeout, items } => {
            print_bytes(&menu::run(&mount, title, timeout, items)?)
        }
        Command::Lcdproc { mount, listen } => {
            wait::for_display_if_asked(&mount);
            lcdproc::run(&mount, listen, stop::StopRequests::block()?.as_a_file()?.as_fd())
        }
        Command::Service(ServiceStep::Mount(file)) => run::mount_for_service(&file.config),
        Command::Service(ServiceStep::Unmount) => crate::daemon::systemd::unmount_all(),
        Command::Decoder => Ok(crate::daemon::decoder::child::run()?),
    }
}

impl ConfigFile {
    fn load(&self) -> Result<Config, ConfigError> {
        let config = Config::load(&self.config)?;
        config.require_a_display()?;
        Ok(config)
    }
}

fn print(text: &str) -> Result<()> {
    print_bytes(text.as_bytes())
}

/// A reader that has seen enough, such as `head`, is no error.
fn print_bytes(bytes: &[u8]) -> Result<()> {
    match io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Columns, each as wide as its widest cell.
fn table<const N: usize>(rows: &[[String; N]]) -> String {
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells: Vec<String> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
