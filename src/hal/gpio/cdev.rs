//! The GPIO character device. This is the only user of gpiocdev.

use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use gpiocdev::Request;
use gpiocdev::line::{Bias, EdgeDetection, EdgeKind, Value, Values};
use gpiocdev::request::{Builder, Config};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use super::{Chip, Driven, Edge, FindError, Gpio, Watched};
use crate::hal::lines::{ChipId, Level, Offset};

/// The most that the kernel allows. Its default of 16 a line is one or two bouncing detents.
const QUEUED_EDGES: u32 = 1024;

pub struct CharacterDevices;

impl Gpio for CharacterDevices {
    fn paths(&self) -> Vec<PathBuf> {
        gpiocdev::chip::chips().unwrap_or_default()
    }

    fn describe(&self, path: &Path) -> Result<Chip, FindError> {
        let unusable = |error| match io_error(error) {
            error if error.kind() == io::ErrorKind::PermissionDenied => {
                FindError::Denied(path.into())
            }
            error => FindError::Unusable(path.into(), error.to_string()),
        };
        let device = gpiocdev::Chip::from_path(path).map_err(unusable)?;
        let info = device.info().map_err(unusable)?;
        let number = device.name().trim_start_matches("gpiochip").parse().unwrap_or(u32::MAX);
        let mut chip = Chip {
            id: ChipId(number),
            path: device.path().into(),
            label: info.label,
            line_count: info.num_lines,
            names: Default::default(),
            holders: Default::default(),
        };
        for offset in 0..chip.line_count {
            let line = match device.line_info(offset).map_err(io_error) {
                Ok(line) => line,
                // The chip's own call above is in both versions of the interface.
                Err(error) if offset == 0 && is_an_unknown_call(&error) => {
                    return Err(FindError::OldKernel(path.into()));
                }
                Err(_) => continue,
            };
            if !line.name.is_empty() {
                chip.names.insert(offset, line.name);
            }
            if line.used {
                let holder = if line.consumer.is_empty() { "kernel".into() } else { line.consumer };
                chip.holders.insert(offset, holder);
            }
        }
        Ok(chip)
    }

    fn drive(&self, chip: &Chip, lines: &[(Offset, Option<Level>)]) -> io::Result<Box<dyn Driven>> {
        let request = builder(chip, outputs(lines)).request().map_err(io_error)?;
        Ok(Box::new(OutputRequest { request, scratch: Values::default() }))
    }

    fn watch(&self, lines: &[(Chip, Offset)], edges: bool) -> io::Result<Box<dyn Watched>> {
        let mut chips: Vec<&Chip> = lines.iter().map(|(chip, _)| chip).collect();
        chips.sort_by_key(|chip| chip.id);
        chips.dedup_by_key(|chip| chip.id);
        let mut requests = Vec::new();
        for chip in &chips {
            let ours = lines.iter().filter(|(other, _)| other.id == chip.id);
            let offsets: Vec<Offset> = ours.map(|&(_, offset)| offset).collect();
            let mut config = Config::default();
            config.with_lines(&offsets).as_input().with_bias(Bias::PullUp);
            config.with_edge_detection(edges.then_some(EdgeDetection::BothEdges));
            let request =
                builder(chip, config).with_kernel_event_buffer_size(QUEUED_EDGES).request();
            requests.push(request.map_err(io_error)?);
        }
        let request_of = |chip: &Chip| chips.partition_point(|other| other.id < chip.id);
        let lines = lines.iter().map(|(chip, offset)| (request_of(chip), *offset)).collect();
        Ok(Box::new(InputRequests { requests, lines }))
    }
}

/// Kernels before 5.10 answer EINVAL.
fn is_an_unknown_call(error: &io::Error) -> bool {
    matches!(error.raw_os_error().map(Errno::from_raw), Some(Errno::EINVAL | Errno::ENOTTY))
}

fn builder(chip: &Chip, config: Config) -> Builder {
    let mut builder = Request::from_config(config);
    builder.on_chip(&chip.path).with_consumer("lcdfs");
    builder
}

fn outputs(lines: &[(Offset, Option<Level>)]) -> Config {
    let mut config = Config::default();
    for &(offset, level) in lines {
        match level {
            Some(level) => config.with_line(offset).as_output(value(level)),
            None => config.with_line(offset).as_input().with_bias(Bias::PullDown),
        };
    }
    config
}

struct OutputRequest {
    request: Request,
    /// Empty between calls; kept so that they allocate nothing.
    scratch: Values,
}

impl Driven for OutputRequest {
    fn set(&mut self, changes: &[(Offset, Level)]) -> io::Result<()> {
        // To gpiocdev, no values means "every line inactive".
        if changes.is_empty() {
            return Ok(());
        }
        for &(offset, level) in changes {
            self.scratch.set(offset, value(level));
        }
        let outcome = self.request.set_values(&self.scratch);
        changes.iter().for_each(|&(offset, _)| self.scratch.unset(offset));
        outcome.map_err(io_error)
    }

    fn get(&mut self, lines: &[Offset]) -> io::Result<u8> {
        for &offset in lines {
            self.scratch.set(offset, Value::Inactive);
        }
        let outcome = self.request.values(&mut self.scratch);
        let is_high = |offset| self.scratch.get(offset) == Some(Value::Active);
        let bits = lines.iter().rfold(0, |bits, &offset| bits << 1 | u8::from(is_high(offset)));
        lines.iter().for_each(|&offset| self.scratch.unset(offset));
        outcome.map(|()| bits).map_err(io_error)
    }

    fn configure(&mut self, lines: &[(Offset, Option<Level>)]) -> io::Result<()> {
        self.request.reconfigure(&outputs(lines)).map_err(io_error)
    }
}

struct InputRequests {
    /// One for each chip.
    requests: Vec<Request>,
    /// Each with the place of its request.
    lines: Vec<(usize, Offset)>,
}

impl Watched for InputRequests {
    fn level(&mut self, index: usize) -> io::Result<Level> {
        let (request, offset) = self.lines[index];
        let value = self.requests[request].value(offset).map_err(io_error)?;
        Ok(Level::High.when(value == Value::Active))
    }

    fn wait_for_edges(&mut self, timeout: Option<Duration>) -> io::Result<Vec<Edge>> {
        let requests = self.requests.iter();
        let mut polled: Vec<_> =
            requests.map(|request| PollFd::new(request.as_fd(), PollFlags::POLLIN)).collect();
        match ppoll(&mut polled, timeout.map(Into::into), None) {
            Ok(_) | Err(Errno::EINTR) => {}
            Err(errno) => return Err(errno.into()),
        }
        let mut edges = Vec::new();
        // A chip that has gone counts as having an event, which then cannot be read.
        for (place, request) in self.requests.iter().enumerate() {
            // In gpiocdev 0.8, `read_edge_event` takes up to eight events and returns the first.
            let mut events = request.new_edge_event_buffer(16);
            while events.has_event().map_err(io_error)? {
                let event = events.read_event().map_err(io_error)?;
                let level = Level::High.when(event.kind == EdgeKind::Rising);
                if let Some(index) = self.lines.iter().position(|&at| at == (place, event.offset)) {
                    edges.push((event.timestamp_ns, Edge { index, level }));
                }
            }
        }
        // Each line has a thread in the kernel, and each chip a queue.
        edges.sort_by_key(|&(time, _)| time);
        Ok(edges.into_iter().map(|(_, edge)| edge).collect())
    }
}

fn value(level: Level) -> Value {
    Value::from(level == Level::High)
}

fn io_error(error: gpiocdev::Error) -> io::Error {
    match error {
        gpiocdev::Error::Os(errno) | gpiocdev::Error::Uapi(_, gpiocdev_uapi::Error::Os(errno)) => {
            io::Error::from_raw_os_error(errno.0)
        }
        other => io::Error::other(other),
    }
}
