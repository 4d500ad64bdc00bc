//! The data files of a run, read one after another as batches of records.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use halite::{DataFormat, Limits, Reader};

use super::pipeline::Source;

const STANDARD_INPUT: &str = "<stdin>";

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What reports call the file at `path`.
pub fn name_of(path: &Path) -> String {
    if is_standard_input(path) { STANDARD_INPUT.into() } else { path.display().to_string() }
}

/// Whether a person will be typing the records.
pub fn is_typed(paths: &[PathBuf]) -> bool {
    paths.iter().any(|path| is_standard_input(path)) && io::stdin().is_terminal()
}

/// The bytes in all the files, unless one is a stream.
pub fn total_bytes(paths: &[PathBuf]) -> Option<u64> {
    let size = |path: &PathBuf| fs::metadata(path).ok().filter(fs::Metadata::is_file);
    paths.iter().map(|path| Some(size(path).filter(|_| !is_standard_input(path))?.len())).sum()
}

/// A stretch of one file.
#[derive(Default)]
pub struct Piece<'a> {
    pub path: Option<&'a Path>,
    pub content: Content,
}

/// What a piece holds. Each kind of data file has a variant, and an arm in [`Files::read`].
pub enum Content {
    /// JSON or EDN records.
    Text(halite::Batch),
    /// The file, or the rest of it, could not be read.
    Unreadable(io::Error),
}

impl Default for Content {
    fn default() -> Self {
        Self::Text(halite::Batch::default())
    }
}

pub struct Files<'a> {
    waiting: std::slice::Iter<'a, PathBuf>,
    open: Option<(&'a Path, Reader<Counted>)>,
    limits: &'a Limits,
    bytes_read: Arc<AtomicU64>,
}

impl<'a> Files<'a> {
    pub fn new(paths: &'a [PathBuf], limits: &'a Limits) -> Self {
        Self { waiting: paths.iter(), open: None, limits, bytes_read: Arc::default() }
    }

    /// A count that grows as the files are read.
    pub fn bytes_read(&self) -> Arc<AtomicU64> {
        Arc::clone(&self.bytes_read)
    }

    fn open(&self, path: &Path) -> io::Result<Reader<Counted>> {
        let bytes: Box<dyn Read + Send> = if is_standard_input(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        let reader = Reader::new(Counted { bytes, count: self.bytes_read() }).limits(self.limits);
        Ok(match DataFormat::from_path(path) {
            Some(format) => reader.format(format),
            None => reader,
        })
    }

    /// Fills `piece` from the first file that has more. After an error, that file is closed.
    fn read(&mut self, piece: &mut Piece<'a>) -> io::Result<bool> {
        loop {
            if let Some((path, mut reader)) = self.open.take() {
                piece.path = Some(path);
                let mut batch = match std::mem::take(&mut piece.content) {
                    Content::Text(batch) => batch,
                    Content::Unreadable(_) => halite::Batch::default(),
                };
                let has_records = reader.read_batch(&mut batch)?;
                piece.content = Content::Text(batch);
                if has_records {
                    self.open = Some((path, reader));
                    return Ok(true);
                }
            }
            let Some(path) = self.waiting.next() else { return Ok(false) };
            piece.path = Some(path);
            self.open = Some((path, self.open(path)?));
        }
    }
}

impl<'a> Source for Files<'a> {
    type Batch = Piece<'a>;

    fn fill(&mut self, piece: &mut Piece<'a>) -> bool {
        self.read(piece).unwrap_or_else(|error| {
            piece.content = Content::Unreadable(error);
            true
        })
    }
}

struct Counted {
    bytes: Box<dyn Read + Send>,
    count: Arc<AtomicU64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.count.fetch_add(length as u64, Ordering::Relaxed);
        Ok(length)
    }
}
