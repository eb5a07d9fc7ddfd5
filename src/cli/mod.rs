//! The command line: its arguments, and the code that each command runs.

mod arguments;
mod check;
mod demo;
pub mod doctor;
mod logging;
mod models;
mod monitor;
mod mosaic;
mod output;
mod run;
pub mod setup;
mod stop;
mod wait;

use std::ffi::OsString;
use std::net::SocketAddr;
use std::os::fd::AsFd;
use std::panic;
use std::path::PathBuf;
use std::process::{self, ExitCode};
use std::time::Duration;

use anyhow::Result;
use clap::{Args, Parser, Subcommand, ValueHint};
use encoding_rs::Encoding;

use crate::apps::{calibrate, lcdproc, menu};
use crate::config::{self, Config, ConfigError};
use crate::daemon::store::HardwareKind;
use crate::hal::Linux;
use crate::screen::fonts::Font;
use crate::screen::text::printable;
use arguments::{
    Example, ExampleName, LCDPROC_ADDRESS, parse_address, parse_encoding, parse_font, parse_seconds,
};
use logging::Logging;
use output::{print, print_bytes};
use stop::StopSignals;

/// Drives LCD and OLED modules, and mounts each as a folder of plain files.
#[derive(Parser)]
#[command(name = "lcdfs", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// The subcommands. The comment on each variant and field is its text in `--help`.
#[derive(Subcommand)]
enum Command {
    /// Find a display's settings by asking what it shows, and start it
    Setup {
        /// The model or the board [default: ask, or search the I2C buses]
        #[arg(value_parser = ExampleName)]
        name: Option<Example>,
        /// Write this file instead of the service's, and do not start the service
        #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
        config: Option<PathBuf>,
        /// Ask nothing, and take every answer to be yes
        #[arg(long, requires = "name")]
        yes: bool,
    },
    /// Run the daemon in the foreground
    Run {
        #[command(flatten)]
        file: ConfigFile,
        /// Drive simulated modules instead of the hardware
        #[arg(long)]
        simulate: bool,
    },
    /// Mount a simulated module and draw it in the terminal
    Demo {
        #[arg(value_parser = ExampleName, default_value = "wh2004l-ct")]
        name: Example,
        /// Where to mount it
        #[arg(long, value_name = "DIR", default_value = "/tmp/lcd", value_hint = ValueHint::DirPath)]
        mount: PathBuf,
    },
    /// List the supported models and boards
    Models,
    /// Print a working configuration for a model or a board
    Example {
        #[arg(value_parser = ExampleName)]
        name: Example,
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
        #[command(flatten)]
        args: monitor::MonitorArgs,
    },
    /// Show a menu on a mounted display, and print the item that is chosen
    Menu {
        #[arg(value_hint = ValueHint::DirPath)]
        mount: PathBuf,
        /// A line to show above the items
        #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
        title: Option<OsString>,
        /// Give up after this many seconds without input
        #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
        timeout: Option<Duration>,
        /// The items to choose from [default: the lines of standard input]
        #[arg(value_name = "ITEM", allow_negative_numbers = true)]
        items: Vec<OsString>,
    },
    /// Serve LCDproc's clients on a mounted display
    Lcdproc {
        #[arg(default_value = DEFAULT_MOUNT, value_hint = ValueHint::DirPath)]
        mount: PathBuf,
        /// The address, the port, or both, to listen on
        #[arg(long, value_name = "ADDRESS", value_parser = parse_address, default_value_t = LCDPROC_ADDRESS)]
        listen: SocketAddr,
        /// The font for the clients' screens on a graphic display [default: the display's]
        #[arg(long, value_name = "NAME", value_parser = parse_font)]
        font: Option<&'static Font>,
        /// The encoding of text that is not UTF-8 [default: Latin-1]
        #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
        encoding: Option<&'static Encoding>,
    },
    /// The privileged steps of lcdfs.service
    #[command(subcommand, hide = true)]
    Service(ServiceStep),
    /// The process that decodes the daemon's pictures
    #[command(hide = true)]
    Decoder,
}

/// What lcdfs.service runs as root, before and after the daemon.
#[derive(Subcommand)]
enum ServiceStep {
    /// Mount every display, and pass the mounts to systemd
    Mount(ConfigFile),
    /// Unmount every display of the service
    Unmount,
}

// The `--config` option, which several commands share. clap would print a doc comment as their
// help.
#[derive(Args)]
struct ConfigFile {
    /// The configuration file
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(default_value = config::DEFAULT_PATH)]
    config: PathBuf,
}

const DEFAULT_MOUNT: &str = "/mnt/lcd";

/// The exit status for a faulty configuration, from sysexits.h. systemd does not restart on it.
const EX_CONFIG: u8 = 78;

pub fn main() -> ExitCode {
    // Whatever the build's profile, a daemon that has lost a thread must end, not hang its mounts.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        report(panic);
        process::abort();
    }));
    let command = Cli::parse().command;
    let draws_on_terminal = matches!(command, Command::Demo { .. }) && demo::draws_live();
    logging::start(if draws_on_terminal { Logging::Off } else { Logging::On });
    match execute(command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<menu::Declined>() => ExitCode::FAILURE,
        Err(error) => {
            logging::fatal(&printable(&format!("{error:#}")));
            if error.is::<ConfigError>() { ExitCode::from(EX_CONFIG) } else { ExitCode::FAILURE }
        }
    }
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Setup { name, config, yes } => setup::run(name, config.as_deref(), yes),
        Command::Run { file, simulate } => {
            let hardware = if simulate { HardwareKind::Simulated } else { HardwareKind::Real };
            run::run(&file.config, hardware)
        }
        Command::Demo { name, mount } => demo::run(name.text(), &mount),
        Command::Models => print(&models::list()?),
        Command::Example { name } => print(name.text()),
        Command::Check(file) => print(&check::report(&file.load()?, &Linux::default())?),
        Command::Doctor(file) => {
            doctor::print_machine()?;
            doctor::run(&file.load()?)
        }
        Command::Calibrate { mount } => calibrate::run(&mount, print),
        Command::Monitor { mount, args } => monitor::run(&mount, args),
        Command::Menu { mount, title, timeout, items } => {
            print_bytes(&menu::run(&mount, title, timeout, items)?)
        }
        Command::Lcdproc { mount, listen, font, encoding } => {
            wait::for_display_if_asked(&mount);
            let options =
                lcdproc::ServerOptions { address: listen, font, legacy_encoding: encoding };
            lcdproc::run(&mount, options, StopSignals::block()?.signal_fd()?.as_fd())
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
