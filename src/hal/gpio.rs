//! The GPIO character device. This is the only user of gpiocdev.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use gpiocdev::Request;
use gpiocdev::line::{Bias, EdgeDetection, Value, Values};
use gpiocdev::request::{Builder, Config};

use super::lines::{Chip, ClaimError, Confirmed, Inputs, Level, Line, Outputs};

/// The 40-pin header of a Pi up to the 3, a Pi 4 and a Pi 5. Its chip's number varies by kernel.
const HEADER_LABELS: [&str; 3] = ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"];

/// Chips known to move a pin before the call returns. Every other has its writes confirmed.
const PROMPT_LABELS: [&str; 2] = ["pinctrl-bcm2835", "pinctrl-bcm2711"];

#[derive(Debug, thiserror::Error)]
pub enum FindError {
    #[error(
        "this machine has no GPIO chip (/dev/gpiochip*); to try lcdfs without hardware, use \
         `lcdfs demo` or `lcdfs run --simulate`"
    )]
    NoChips,
    #[error("no GPIO chip is labelled {wanted:?}; set `chip` to one of: {found}")]
    NoSuchLabel { wanted: String, found: String },
    #[error("no GPIO chip is a Raspberry Pi's header; set `chip` to one of: {found}")]
    NoHeader { found: String },
    #[error(
        "no permission to open {0}; run as root, or join the group that owns it (often `gpio`)"
    )]
    Denied(PathBuf),
    #[error("cannot open the GPIO chip {0}: {1}; set `chip` to one that `gpiodetect` lists")]
    Unusable(PathBuf, io::Error),
}

pub struct GpioChip {
    chip: gpiocdev::Chip,
    info: gpiocdev::chip::Info,
}

impl GpioChip {
    /// Opens the chip with this label or path; by default the Pi's header, else the only chip.
    pub fn find(wanted: Option<&str>) -> Result<Self, FindError> {
        if let Some(path) = wanted.filter(|wanted| wanted.starts_with('/')) {
            return Self::open(Path::new(path));
        }
        let paths = gpiocdev::chip::chips().unwrap_or_default();
        // A chip that cannot be opened may be the one wanted, so its error outranks "not found".
        let (mut chips, mut unopened) = (Vec::new(), None);
        for path in &paths {
            match Self::open(path) {
                Ok(chip) => chips.push(chip),
                Err(error) => unopened = unopened.or(Some(error)),
            }
        }
        let is_wanted = |chip: &Self| match wanted {
            Some(wanted) => chip.info.label == wanted || chip.chip.name() == wanted,
            None => paths.len() == 1 || HEADER_LABELS.contains(&chip.info.label.as_str()),
        };
        if let Some(index) = chips.iter().position(is_wanted) {
            return Ok(chips.swap_remove(index));
        }
        let found = chips.iter().map(|chip| format!("{:?} ({})", chip.info.label, chip.id()));
        let found = found.collect::<Vec<_>>().join(", ");
        Err(unopened.unwrap_or(match wanted {
            _ if chips.is_empty() => FindError::NoChips,
            Some(wanted) => FindError::NoSuchLabel { wanted: wanted.into(), found },
            None => FindError::NoHeader { found },
        }))
    }

    fn open(path: &Path) -> Result<Self, FindError> {
        let open = || {
            let chip = gpiocdev::Chip::from_path(path)?;
            Ok(Self { info: chip.info()?, chip })
        };
        open().map_err(|error| match io_error(error) {
            error if error.kind() == io::ErrorKind::PermissionDenied => {
                FindError::Denied(path.into())
            }
            error => FindError::Unusable(path.into(), error),
        })
    }

    fn claim(&self, lines: &[Line], builder: &mut Builder) -> Result<Request, ClaimError> {
        builder.on_chip(self.chip.path()).with_consumer("lcdfs").request().map_err(|error| {
            // The kernel says only EBUSY, so ask it who holds what.
            let taken = |&line: &Line| Some(ClaimError::Taken { line, holder: self.holder(line)? });
            let taken = lines.iter().find_map(taken);
            taken.unwrap_or_else(|| ClaimError::Refused { chip: self.id(), cause: io_error(error) })
        })
    }
}

impl Chip for GpioChip {
    fn id(&self) -> String {
        self.chip.path().display().to_string()
    }

    fn line_count(&self) -> u32 {
        self.info.num_lines
    }

    fn holder(&self, line: Line) -> Option<String> {
        let info = self.chip.line_info(line.0).ok().filter(|info| info.used)?;
        Some(if info.consumer.is_empty() { "kernel".into() } else { info.consumer })
    }

    fn line_named(&self, name: &str) -> Option<Line> {
        self.chip.find_line_info(name).map(|info| Line(info.offset))
    }

    fn outputs(&self, levels: &[(Line, Level)]) -> Result<Box<dyn Outputs>, ClaimError> {
        let lines: Vec<Line> = levels.iter().map(|&(line, _)| line).collect();
        let mut values = Values::default();
        set_all(&mut values, levels);
        let request = self.claim(&lines, Request::builder().with_output_lines(&values))?;
        let outputs = Box::new(Driven { request, levels: values, scratch: Values::default() });
        if PROMPT_LABELS.contains(&self.info.label.as_str()) {
            Ok(outputs)
        } else {
            Ok(Box::new(Confirmed(outputs)))
        }
    }

    fn inputs(&self, lines: &[Line]) -> Result<Box<dyn Inputs>, ClaimError> {
        let offsets: Vec<u32> = lines.iter().map(|line| line.0).collect();
        let mut builder = Request::builder();
        builder.with_lines(&offsets).as_input().with_bias(Bias::PullUp);
        builder.with_edge_detection(EdgeDetection::BothEdges);
        Ok(Box::new(Watched(self.claim(lines, &mut builder)?)))
    }
}

struct Driven {
    request: Request,
    /// Of every line, because a change of direction sets them all afresh.
    levels: Values,
    /// Empty between calls; kept so that they allocate nothing.
    scratch: Values,
}

impl Outputs for Driven {
    fn set(&mut self, changes: &[(Line, Level)]) -> io::Result<()> {
        // To gpiocdev, no values means "every line inactive".
        if changes.is_empty() {
            return Ok(());
        }
        set_all(&mut self.scratch, changes);
        let outcome = self.request.set_values(&self.scratch);
        changes.iter().for_each(|(line, _)| self.scratch.unset(line.0));
        outcome.map(|()| set_all(&mut self.levels, changes)).map_err(io_error)
    }

    fn get(&mut self, lines: &[Line]) -> io::Result<u8> {
        for line in lines {
            self.scratch.set(line.0, Value::Inactive);
        }
        let outcome = self.request.values(&mut self.scratch);
        let is_high = |line: &Line| self.scratch.get(line.0) == Some(Value::Active);
        let bits = lines.iter().rfold(0, |bits, line| bits << 1 | u8::from(is_high(line)));
        lines.iter().for_each(|line| self.scratch.unset(line.0));
        outcome.map(|()| bits).map_err(io_error)
    }

    fn release(&mut self, lines: &[Line]) -> io::Result<()> {
        let mut config = Config::default();
        for level in self.levels.iter() {
            config.with_line(level.offset);
            if lines.contains(&Line(level.offset)) {
                config.as_input().with_bias(Bias::PullDown);
            } else {
                config.as_output(level.value);
            }
        }
        self.request.reconfigure(&config).map_err(io_error)
    }
}

struct Watched(Request);

impl Inputs for Watched {
    fn level(&mut self, line: Line) -> io::Result<Level> {
        Ok(Level::High.when(self.0.value(line.0).map_err(io_error)? == Value::Active))
    }

    fn wait_for_edge(&mut self, timeout: Option<Duration>) -> io::Result<bool> {
        if timeout.map_or(Ok(true), |timeout| self.0.wait_edge_event(timeout)).map_err(io_error)? {
            self.0.read_edge_event().map_err(io_error)?;
            while self.0.has_edge_event().map_err(io_error)? {
                self.0.read_edge_event().map_err(io_error)?;
            }
            return Ok(true);
        }
        Ok(false)
    }
}

fn set_all(values: &mut Values, levels: &[(Line, Level)]) {
    for &(line, level) in levels {
        values.set(line.0, Value::from(level == Level::High));
    }
}

fn io_error(error: gpiocdev::Error) -> io::Error {
    match error {
        gpiocdev::Error::Os(errno) => io::Error::from_raw_os_error(errno.0),
        other => io::Error::other(other),
    }
}
