//! Turns a stream into UTF-8, whichever way it was saved.
//!
//! The usual transcoders replace a lone surrogate without a word, which would change a record. This
//! one writes it as the three bytes that its number would have in UTF-8. No valid text has those, so
//! that one record is refused, with the cause and the place, and the rest are read.

use std::io::{self, ErrorKind, Read};

/// A byte that UTF-8 never has, which stands for half of a UTF-16 unit at the end of a stream.
const STRAY_BYTE: u8 = 0xff;

/// The most bytes of UTF-8 that one read gives beyond half as many again as it takes.
const SLACK: usize = 16;

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
}

#[derive(Debug)]
pub(super) struct Transcoder<R> {
    source: R,
    encoding: Option<Encoding>,
    /// Bytes that were read and not yet handed on.
    held: Vec<u8>,
}

impl<R: Read> Transcoder<R> {
    pub fn new(source: R) -> Self {
        Transcoder { source, encoding: None, held: Vec::new() }
    }

    /// Fills the start of `out`, which has at least 32 bytes, and gives 0 only at the end of the stream. It waits
    /// for more input only while it has not one whole character.
    pub fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.detect()?,
        };
        match encoding {
            Encoding::Utf8 if self.held.is_empty() => read_some(&mut self.source, out),
            Encoding::Utf8 => {
                let count = self.held.len();
                out[..count].copy_from_slice(&self.held);
                self.held.clear();
                Ok(count)
            }
            Encoding::Utf16(unit) => loop {
                let has_ended = self.hold((out.len() - SLACK) / 3 * 2)? == 0;
                let written = self.transcode(unit, has_ended, out);
                if written > 0 || has_ended {
                    return Ok(written);
                }
            },
        }
    }

    /// Goes by a byte-order mark, or by the zeros that UTF-16 puts among ASCII characters.
    fn detect(&mut self) -> io::Result<Encoding> {
        let needed =
            |held: &[u8]| if held.iter().any(|byte| matches!(byte, 0 | 0xff)) { 4 } else { 2 };
        while self.held.len() < needed(&self.held) && self.hold(4)? > 0 {}
        let refuse = |what| Err(io::Error::new(ErrorKind::InvalidData, what));
        let encoding = match self.held[..] {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                return refuse("the text is UTF-32; save it as UTF-8 or UTF-16");
            }
            [0x1f, 0x8b, ..] => {
                return refuse("the data is compressed with gzip; decompress it first");
            }
            [0xff, 0xfe, ..] | [1..=0xff, 0, 1..=0xff, 0, ..] => {
                Encoding::Utf16(u16::from_le_bytes)
            }
            [0xfe, 0xff, ..] | [0, 1..=0xff, 0, 1..=0xff, ..] => {
                Encoding::Utf16(u16::from_be_bytes)
            }
            _ => Encoding::Utf8,
        };
        Ok(*self.encoding.insert(encoding))
    }

    /// Reads up to `most` more bytes into `held`.
    fn hold(&mut self, most: usize) -> io::Result<usize> {
        let before = self.held.len();
        self.held.resize(before + most, 0);
        let outcome = read_some(&mut self.source, &mut self.held[before..]);
        self.held.truncate(before + outcome.as_ref().map_or(0, |count| *count));
        outcome
    }

    fn transcode(&mut self, unit: fn([u8; 2]) -> u16, has_ended: bool, out: &mut [u8]) -> usize {
        let (mut units, odd) = self.held.as_chunks::<2>();
        if let [earlier @ .., last] = units
            && !has_ended
            && (0xd800..0xdc00).contains(&unit(*last))
        {
            units = earlier;
        }
        let mut written = 0;
        for decoded in char::decode_utf16(units.iter().copied().map(unit)) {
            written += match decoded {
                Ok(character) => character.encode_utf8(&mut out[written..]).len(),
                Err(lone) => {
                    let number = lone.unpaired_surrogate();
                    let six_bits = |shift: u32| 0x80 | (number >> shift) as u8 & 0x3f;
                    out[written..][..3].copy_from_slice(&[0xed, six_bits(6), six_bits(0)]);
                    3
                }
            };
        }
        let mut used = 2 * units.len();
        if has_ended && !odd.is_empty() {
            out[written] = STRAY_BYTE;
            (written, used) = (written + 1, used + 1);
        }
        self.held.drain(..used);
        written
    }
}

fn read_some(source: &mut impl Read, out: &mut [u8]) -> io::Result<usize> {
    loop {
        match source.read(out) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}
