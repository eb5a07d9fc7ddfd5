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

use super::backend::{Edge, Gpio, InputMode, InputRequest, OutputRequest};
use super::chip::{ChipInfo, ChipLine};
use super::error::FindError;
use crate::hal::lines::{ChipId, Level, Offset};

/// The length of the kernel's queue of edges, which is the most that it allows. Its default of 16
/// for each line holds only one or two bouncing detents of a knob.
const QUEUED_EDGES: u32 = 1024;

/// The real GPIO chips, reached through /dev/gpiochip*.
pub struct CdevGpio;

impl Gpio for CdevGpio {
    fn chip_paths(&self) -> Vec<PathBuf> {
        gpiocdev::chip::chips().unwrap_or_default()
    }

    fn chip_info(&self, path: &Path) -> Result<ChipInfo, FindError> {
        let unusable = |error| {
            let error = io_error(error);
            if error.kind() == io::ErrorKind::PermissionDenied {
                FindError::Denied(path.into())
            } else {
                FindError::Unusable(path.into(), error.to_string())
            }
        };
        let device = gpiocdev::Chip::from_path(path).map_err(unusable)?;
        let info = device.info().map_err(unusable)?;
        let number = device.name().trim_start_matches("gpiochip").parse().unwrap_or(u32::MAX);
        let mut chip = ChipInfo {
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
                // The call for the chip's info is in both versions of the interface, so this is
                // the first that an old kernel refuses.
                Err(error) if offset == 0 && is_unknown_ioctl(&error) => {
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

    fn request_outputs(
        &self,
        chip: &ChipInfo,
        lines: &[(Offset, Option<Level>)],
    ) -> io::Result<Box<dyn OutputRequest>> {
        let request = builder(chip, output_config(lines)).request().map_err(io_error)?;
        Ok(Box::new(CdevOutputRequest { request, scratch: Values::default() }))
    }

    fn request_inputs(
        &self,
        lines: &[ChipLine],
        idle_levels: &[Level],
        mode: InputMode,
    ) -> io::Result<Box<dyn InputRequest>> {
        let mut chips: Vec<&ChipInfo> = lines.iter().map(|line| &line.chip).collect();
        chips.sort_by_key(|chip| chip.id);
        chips.dedup_by_key(|chip| chip.id);
        let mut requests = Vec::new();
        for chip in &chips {
            let mut config = Config::default();
            for (line, idle) in
                lines.iter().zip(idle_levels).filter(|(line, _)| line.chip.id == chip.id)
            {
                config.with_line(line.offset).as_input().with_bias(match idle {
                    Level::High => Bias::PullUp,
                    Level::Low => Bias::PullDown,
                });
                config.with_edge_detection(match mode {
                    InputMode::Interrupts => Some(EdgeDetection::BothEdges),
                    InputMode::Polled => None,
                });
            }
            let request =
                builder(chip, config).with_kernel_event_buffer_size(QUEUED_EDGES).request();
            requests.push(request.map_err(io_error)?);
        }
        let lines = lines.iter().map(|line| RequestedLine {
            request: chips.partition_point(|chip| chip.id < line.chip.id),
            offset: line.offset,
        });
        Ok(Box::new(CdevInputRequest { requests, lines: lines.collect() }))
    }
}

/// Returns whether the kernel lacks the ioctl. Before 5.10 it answers those of uAPI v2 with EINVAL.
fn is_unknown_ioctl(error: &io::Error) -> bool {
    matches!(error.raw_os_error().map(Errno::from_raw), Some(Errno::EINVAL | Errno::ENOTTY))
}

fn builder(chip: &ChipInfo, config: Config) -> Builder {
    let mut builder = Request::from_config(config);
    builder.on_chip(&chip.path).with_consumer("lcdfs");
    builder
}

/// Makes each line an output at its level, or an input with a pull-down if it has none.
fn output_config(lines: &[(Offset, Option<Level>)]) -> Config {
    let mut config = Config::default();
    for &(offset, level) in lines {
        match level {
            Some(level) => config.with_line(offset).as_output(value(level)),
            None => config.with_line(offset).as_input().with_bias(Bias::PullDown),
        };
    }
    config
}

/// The kernel's request for output lines of one chip.
struct CdevOutputRequest {
    request: Request,
    /// A buffer that is empty between calls. It is kept so that they allocate nothing.
    scratch: Values,
}

impl OutputRequest for CdevOutputRequest {
    fn set(&mut self, changes: &[(Offset, Level)]) -> io::Result<()> {
        // To gpiocdev, no values means "every line inactive".
        if changes.is_empty() {
            return Ok(());
        }
        for &(offset, level) in changes {
            self.scratch.set(offset, value(level));
        }
        let outcome = self.request.set_values(&self.scratch);
        for &(offset, _) in changes {
            self.scratch.unset(offset);
        }
        outcome.map_err(io_error)
    }

    fn get(&mut self, lines: &[Offset]) -> io::Result<u8> {
        for &offset in lines {
            self.scratch.set(offset, Value::Inactive);
        }
        let outcome = self.request.values(&mut self.scratch);
        let is_high = |offset| self.scratch.get(offset) == Some(Value::Active);
        let bits = lines.iter().rfold(0, |bits, &offset| bits << 1 | u8::from(is_high(offset)));
        for &offset in lines {
            self.scratch.unset(offset);
        }
        outcome.map(|()| bits).map_err(io_error)
    }

    fn reconfigure(&mut self, lines: &[(Offset, Option<Level>)]) -> io::Result<()> {
        self.request.reconfigure(&output_config(lines)).map_err(io_error)
    }
}

/// The kernel's requests for a group of input lines, one request for each chip.
struct CdevInputRequest {
    requests: Vec<Request>,
    lines: Vec<RequestedLine>,
}

/// Where one input line is among the kernel's requests.
#[derive(Clone, Copy, PartialEq, Eq)]
struct RequestedLine {
    /// The index of its chip's request.
    request: usize,
    offset: Offset,
}

impl InputRequest for CdevInputRequest {
    fn level(&mut self, index: usize) -> io::Result<Level> {
        let RequestedLine { request, offset } = self.lines[index];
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
        for (request_index, request) in self.requests.iter().enumerate() {
            // In gpiocdev 0.8, `read_edge_event` takes up to eight events and returns the first.
            let mut events = request.new_edge_event_buffer(16);
            while events.has_event().map_err(io_error)? {
                let event = events.read_event().map_err(io_error)?;
                let level = Level::High.when(event.kind == EdgeKind::Rising);
                let line = RequestedLine { request: request_index, offset: event.offset };
                if let Some(index) = self.lines.iter().position(|&ours| ours == line) {
                    edges.push((event.timestamp_ns, Edge { index, level }));
                }
            }
        }
        // They may be out of order, since in the kernel each line has a thread and each chip a
        // queue.
        edges.sort_by_key(|&(time, _)| time);
        Ok(edges.into_iter().map(|(_, edge)| edge).collect())
    }
}

fn value(level: Level) -> Value {
    Value::from(level == Level::High)
}

/// Converts gpiocdev's error, keeping its errno if it has one.
fn io_error(error: gpiocdev::Error) -> io::Error {
    match error {
        gpiocdev::Error::Os(errno) | gpiocdev::Error::Uapi(_, gpiocdev_uapi::Error::Os(errno)) => {
            io::Error::from_raw_os_error(errno.0)
        }
        other => io::Error::other(other),
    }
}
