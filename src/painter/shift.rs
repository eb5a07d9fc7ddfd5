//! `shift_every`: moves the picture about within its blank margins, so that an OLED wears evenly.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use crate::screen::bitmap::Bitmap;

/// The farthest that the picture moves each way, in pixels.
const REACH: usize = 2;

/// The offset of one panel's picture. It sweeps along a row of offsets, and back along the next.
pub struct PixelShift {
    period: Duration,
    /// When the next move is due. It is `None` until the first frame.
    next_move: Option<Instant>,
    x: Axis,
    y: Axis,
}

/// The picture's offset in one direction, and the way that it is going.
struct Axis {
    offset: isize,
    /// Either 1 or -1.
    direction: isize,
}

impl PixelShift {
    pub fn new(period: Duration) -> Self {
        let axis = || Axis { offset: 0, direction: 1 };
        Self { period, next_move: None, x: axis(), y: axis() }
    }

    /// Shifts a frame's pixels. Returns when they next move, or `None` if they have no room to.
    pub fn apply(&mut self, pixels: &mut Bitmap, now: Instant) -> Option<Instant> {
        if pixels.is_blank(0..pixels.height()) {
            return None;
        }
        let xs = room(pixels.width(), |x| (0..pixels.height()).all(|y| !pixels.get(x, y)));
        let ys = room(pixels.height(), |y| pixels.is_blank(y..y + 1));
        self.x.keep_within(&xs);
        self.y.keep_within(&ys);

        let is_due = self.next_move.is_some_and(|due| due <= now);
        if is_due {
            self.step(&xs, &ys);
        }
        if is_due || self.next_move.is_none() {
            self.next_move = now.checked_add(self.period);
        }
        *pixels = shifted(pixels, self.x.offset, self.y.offset);
        if xs == (0..=0) && ys == (0..=0) { None } else { self.next_move }
    }

    /// Moves by one pixel: sideways if it can, and otherwise to the next row of offsets.
    fn step(&mut self, xs: &RangeInclusive<isize>, ys: &RangeInclusive<isize>) {
        if self.x.advance(xs) {
            return;
        }
        // An axis that cannot advance turns round, so its second attempt goes the other way.
        for _ in 0..2 {
            if self.y.advance(ys) {
                return;
            }
        }
        self.x.advance(xs);
    }
}

impl Axis {
    fn keep_within(&mut self, room: &RangeInclusive<isize>) {
        self.offset = self.offset.clamp(*room.start(), *room.end());
    }

    /// Moves on by a pixel if there is room, and otherwise turns round. Returns whether it moved.
    fn advance(&mut self, room: &RangeInclusive<isize>) -> bool {
        let has_room = room.contains(&(self.offset + self.direction));
        if has_room {
            self.offset += self.direction;
        } else {
            self.direction = -self.direction;
        }
        has_room
    }
}

/// The offsets that lose no lit pixel, along a side of `length` columns or rows.
fn room(length: usize, is_blank: impl Fn(usize) -> bool) -> RangeInclusive<isize> {
    let before = (0..length).take(REACH).take_while(|&index| is_blank(index)).count();
    let after = (0..length).rev().take(REACH).take_while(|&index| is_blank(index)).count();
    -(before as isize)..=after as isize
}

fn shifted(pixels: &Bitmap, right: isize, down: isize) -> Bitmap {
    // A coordinate that wraps round is beyond the edge, where every pixel is off.
    Bitmap::from_fn(pixels.width(), pixels.height(), |x, y| {
        pixels.get(x.wrapping_add_signed(-right), y.wrapping_add_signed(-down))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE: Duration = Duration::from_secs(60);

    /// Where a lone pixel shows in each minute, on a panel of this size.
    fn path(size: [usize; 2], pixel: [usize; 2], minutes: u32) -> String {
        let mut shift = PixelShift::new(MINUTE);
        let start = Instant::now();
        let mut place = |minute| {
            let mut pixels = Bitmap::from_fn(size[0], size[1], |x, y| [x, y] == pixel);
            shift.apply(&mut pixels, start + MINUTE * minute);
            let index = pixels.to_string().replace('\n', "").find('#').unwrap();
            format!("{},{}", index % size[0], index / size[0])
        };
        Vec::from_iter((0..minutes).map(&mut place)).join(" ")
    }

    #[test]
    fn the_picture_sweeps_its_margins_a_pixel_at_a_time() {
        assert_eq!(path([9, 9], [0, 0], 11), "0,0 1,0 2,0 2,1 1,1 0,1 0,2 1,2 2,2 2,1 1,1");
        assert_eq!(path([9, 1], [4, 0], 8), "4,0 5,0 6,0 5,0 4,0 3,0 2,0 3,0");
    }

    #[test]
    fn a_picture_with_no_margin_loses_no_pixel_and_wakes_nobody() {
        let mut shift = PixelShift::new(MINUTE);
        let start = Instant::now();
        for minute in 0..5 {
            let mut corner = Bitmap::from_fn(8, 8, |x, y| x + y == 0);
            let now = start + MINUTE * minute;
            assert_eq!(shift.apply(&mut corner, now), Some(now + MINUTE));
        }
        for picture in [Bitmap::from_fn(8, 8, |x, y| x == y), Bitmap::new(8, 8)] {
            let mut shown = picture.clone();
            assert_eq!(shift.apply(&mut shown, start + MINUTE * 9), None);
            assert_eq!(shown, picture);
        }
    }
}
