//! Turns the carriage returns of a stream into newlines, if they are what ends its lines.

use std::io::{self, Read};

use super::encoding::Transcoder;

/// The room for one more read, to see what follows a carriage return.
const LOOKAHEAD: usize = 32;

#[derive(Debug)]
pub(super) struct LineEnds<R> {
    source: Transcoder<R>,
    /// Whether the first line ended with a carriage return alone, once that is known.
    are_returns: Option<bool>,
}

impl<R: Read> LineEnds<R> {
    pub fn new(source: R) -> Self {
        LineEnds { source: Transcoder::new(source), are_returns: None }
    }

    /// As [`Transcoder::read`].
    pub fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let room = out.len() - 2 * LOOKAHEAD;
        let mut count = self.source.read(&mut out[..room])?;
        if self.are_returns.is_none()
            && let Some(end) = memchr::memchr2(b'\r', b'\n', &out[..count])
        {
            // A file that was converted for Windows twice has two returns before each newline.
            while matches!(&out[end..count], b"\r" | b"\r\r") {
                match self.source.read(&mut out[count..][..LOOKAHEAD])? {
                    0 => break,
                    more => count += more,
                }
            }
            let has_newline =
                matches!(out[end..count], [b'\n', ..] | [_, b'\n', ..] | [_, b'\r', b'\n', ..]);
            self.are_returns = Some(!has_newline);
        }
        if self.are_returns == Some(true) {
            out[..count].iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        Ok(count)
    }
}
