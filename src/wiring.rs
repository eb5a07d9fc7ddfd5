//! Which line carries which of a module's signals.

use std::fmt;

use crate::hal::lines::{Level, Line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Rs,
    Rw,
    E,
    /// DB0 to DB7.
    Data(usize),
    /// The chip selects, from 0 on the left.
    Select(usize),
    Reset,
    DispOff,
    Backlight,
    /// The touch converter's pen interrupt: the only input.
    Pen,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Rs => write!(f, "RS"),
            Self::Rw => write!(f, "R/W"),
            Self::E => write!(f, "E"),
            Self::Data(bit) => write!(f, "DB{bit}"),
            Self::Select(chip) => write!(f, "CS{}", chip + 1),
            Self::Reset => write!(f, "RESET"),
            Self::DispOff => write!(f, "DISPOFF"),
            Self::Backlight => write!(f, "backlight"),
            Self::Pen => write!(f, "PENIRQ"),
        }
    }
}

/// `L` is a [`Line`], or what the configuration says of one until the chip is open.
#[derive(Clone, Debug)]
pub struct Wiring<L = Line> {
    pub rs: L,
    pub e: L,
    /// DB4 to DB7, or DB0 to DB7.
    pub data: Vec<L>,
    pub rw: Option<L>,
    pub selects: Vec<L>,
    pub reset: Option<L>,
    pub dispoff: Option<L>,
    /// With the level that lights it.
    pub backlight: Option<(L, Level)>,
    pub pen: Option<L>,
}

impl<L> Wiring<L> {
    /// Every wire.
    pub fn signals(&self) -> Vec<(Signal, &L)> {
        let mut wires = vec![(Signal::Rs, &self.rs), (Signal::E, &self.e)];
        wires.extend(self.data_bits().map(|(bit, line)| (Signal::Data(bit), line)));
        wires.extend((0..).map(Signal::Select).zip(&self.selects));
        let optional = [
            (Signal::Rw, self.rw.as_ref()),
            (Signal::Reset, self.reset.as_ref()),
            (Signal::DispOff, self.dispoff.as_ref()),
            (Signal::Backlight, self.backlight.as_ref().map(|(line, _)| line)),
            (Signal::Pen, self.pen.as_ref()),
        ];
        wires.extend(optional.into_iter().filter_map(|(signal, line)| Some((signal, line?))));
        wires
    }

    /// The data lines, each with the number of its DB pin.
    pub fn data_bits(&self) -> impl Iterator<Item = (usize, &L)> {
        (8 - self.data.len()..).zip(&self.data)
    }

    pub fn try_map<M, E>(&self, f: impl Fn(&L) -> Result<M, E>) -> Result<Wiring<M>, E> {
        let each = |lines: &[L]| lines.iter().map(&f).collect::<Result<_, _>>();
        let maybe = |line: &Option<L>| line.as_ref().map(&f).transpose();
        Ok(Wiring {
            rs: f(&self.rs)?,
            e: f(&self.e)?,
            data: each(&self.data)?,
            rw: maybe(&self.rw)?,
            selects: each(&self.selects)?,
            reset: maybe(&self.reset)?,
            dispoff: maybe(&self.dispoff)?,
            backlight: match &self.backlight {
                Some((line, active)) => Some((f(line)?, *active)),
                None => None,
            },
            pen: maybe(&self.pen)?,
        })
    }
}

impl Wiring {
    /// A module's least wiring: what is not named is tied to its resting level.
    pub fn new(rs: u32, e: u32, data: &[u32]) -> Self {
        Self {
            rs: Line(rs),
            e: Line(e),
            data: data.iter().copied().map(Line).collect(),
            rw: None,
            selects: Vec::new(),
            reset: None,
            dispoff: None,
            backlight: None,
            pen: None,
        }
    }
}
