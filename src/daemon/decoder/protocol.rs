//! The messages between the daemon and its decoder, on the decoder's standard input and output.
//!
//! A number is four bytes, little-endian. A blob is a number that gives its length, and its bytes.

use std::io::{self, Read, Write};

use crate::coords::Size;
use crate::screen::animation;
use crate::screen::pictures::{self, FitTarget, Picture, PictureError};

/// The numbers with which a reply starts.
const DECODED: u32 = 0;
const INVALID: u32 = 1;
const TOO_LARGE: u32 = 2;

/// Limits on a reply, which the daemon does not trust. 500 frames of the largest panel take 2 MiB.
const MAX_MESSAGE_BYTES: usize = 4 << 10;
const MAX_FRAMES_BYTES: usize = 8 << 20;

/// Sends a request: the target's width, height and polarity as numbers, and the file as a blob.
pub fn write_request(output: &mut impl Write, file: &[u8], target: FitTarget) -> io::Result<()> {
    for number in [target.width as u32, target.height as u32, target.negative.into()] {
        write_number(output, number)?;
    }
    write_blob(output, file)?;
    output.flush()
}

pub fn read_request(input: &mut impl Read) -> io::Result<(Vec<u8>, FitTarget)> {
    let width = read_number(input)? as usize;
    let height = read_number(input)? as usize;
    let negative = read_number(input)? != 0;
    Ok((read_blob(input, pictures::MAX_BYTES)?, FitTarget { width, height, negative }))
}

/// Sends a reply: a status, a blob with the warning or the error, and a blob with the frames.
pub fn write_reply(
    output: &mut impl Write,
    reply: &Result<Picture, PictureError>,
) -> io::Result<()> {
    let (status, message, frames) = match reply {
        Ok(picture) => (DECODED, picture.warning.clone().unwrap_or_default(), &picture.frames[..]),
        Err(error) if error.is_too_large() => (TOO_LARGE, error.to_string(), &[][..]),
        Err(error) => (INVALID, error.to_string(), &[][..]),
    };
    write_number(output, status)?;
    write_blob(output, message.as_bytes())?;
    write_blob(output, &animation::pack(frames))?;
    output.flush()
}

/// Reads the reply to a request for this target. The outer error means that no valid reply came.
pub fn read_reply(
    input: &mut impl Read,
    target: FitTarget,
) -> io::Result<Result<Picture, PictureError>> {
    let status = read_number(input)?;
    let message = String::from_utf8_lossy(&read_blob(input, MAX_MESSAGE_BYTES)?).into_owned();
    let frames = read_blob(input, MAX_FRAMES_BYTES)?;
    if status != DECODED {
        return Ok(Err(PictureError::Reported { message, is_too_large: status == TOO_LARGE }));
    }
    let frames = animation::unpack(&frames, Size::new(target.width, target.height));
    let warning = if message.is_empty() { None } else { Some(message) };
    Ok(Ok(Picture { frames: frames.ok_or(io::ErrorKind::InvalidData)?, warning }))
}

fn write_number(output: &mut impl Write, number: u32) -> io::Result<()> {
    output.write_all(&number.to_le_bytes())
}

fn read_number(input: &mut impl Read) -> io::Result<u32> {
    let mut bytes = [0; 4];
    input.read_exact(&mut bytes)?;
    Ok(u32::from_le_bytes(bytes))
}

fn write_blob(output: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    write_number(output, bytes.len() as u32)?;
    output.write_all(bytes)
}

fn read_blob(input: &mut impl Read, max_length: usize) -> io::Result<Vec<u8>> {
    let length = read_number(input)? as usize;
    if length > max_length {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut bytes = vec![0; length];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}
