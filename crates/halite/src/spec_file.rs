//! Spec files: finding and reading them.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs};

use halite_syntax::{Diagnostic, ErrorId, SourceId};

use crate::front_end::{failure, findings};
use crate::source::Source;
use crate::source_map::Sources;
use crate::{Error, Format, Limit, Limits, Result};

/// The id of a text that is parsed by itself.
pub(crate) const ALONE: SourceId = SourceId(0);

/// The text of a spec file, not yet checked. It is cheap to clone.
///
/// ```
/// # use halite::{Format, SpecFile, Specs};
/// let file = SpecFile::new("shop", "spec shop/Line { qty: Integer; }");
/// assert_eq!((file.name(), file.format()), ("shop", Format::Jadeite));
/// assert!(Specs::builder().file(file.clone()).build().is_ok());
/// assert!(Specs::builder().file(file.with_format(Format::Json)).build().is_err());
/// ```
#[derive(Clone)]
pub struct SpecFile {
    source: Arc<Source>,
    format: Format,
}

impl SpecFile {
    /// A file that reports call `name`. Its format follows the name's extension, else the text.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> SpecFile {
        let (name, mut text) = (name.into(), text.into());
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        let format = Format::of(halite_syntax::Format::detect(Some(Path::new(&name)), &text));
        SpecFile { source: Arc::new(Source::new(name, text)), format }
    }

    /// A file from a reader of UTF-8 or UTF-16. It stops reading at [`Limit::SourceBytes`].
    ///
    /// ```
    /// # use halite::{Limits, SpecFile};
    /// let file = SpecFile::from_reader("empty.json", &b"\xff\xfe{\0}\0"[..], &Limits::default())?;
    /// assert_eq!(file.text(), "{}");
    /// # Ok::<(), halite::Error>(())
    /// ```
    pub fn from_reader(
        name: impl Into<String>,
        reader: impl Read,
        limits: &Limits,
    ) -> Result<SpecFile> {
        let (name, mut bytes) = (name.into(), Vec::new());
        let read = reader.take(limits.get(Limit::SourceBytes) + 1).read_to_end(&mut bytes);
        read.map_err(|error| unreadable(Path::new(&name), &error))?;
        let (text, problem) = halite_syntax::decode_text(ALONE, &bytes, &limits.for_parser());
        let file = SpecFile::new(name, text);
        match problem {
            Some(problem) => Err(file.failure(vec![problem])),
            None => Ok(file),
        }
    }

    /// Reads the file at `path`, as [`from_reader`](Self::from_reader) does.
    ///
    /// ```
    /// # use halite::{Limits, SpecFile};
    /// let error = SpecFile::read("no/such.jadeite", &Limits::default()).unwrap_err();
    /// assert_eq!(error.id(), "x-err/unreadable-file");
    /// ```
    pub fn read(path: impl AsRef<Path>, limits: &Limits) -> Result<SpecFile> {
        let path = path.as_ref();
        let file = fs::File::open(path).map_err(|error| unreadable(path, &error))?;
        SpecFile::from_reader(path.to_string_lossy(), file, limits)
    }

    /// The same text, to be read as `format`.
    #[must_use]
    pub fn with_format(self, format: Format) -> SpecFile {
        SpecFile { format, ..self }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// How its text is read.
    pub fn format(&self) -> Format {
        self.format
    }

    pub(crate) fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub(crate) fn failure(&self, problems: Vec<Diagnostic>) -> Error {
        failure(findings(problems, &alone(&self.source)))
    }
}

impl fmt::Debug for SpecFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SpecFile").field(&self.name()).field(&self.format).finish()
    }
}

pub(crate) fn alone(source: &Arc<Source>) -> Sources {
    Sources { files: Arc::default(), expression: vec![Arc::clone(source)] }
}

fn unreadable(path: &Path, cause: &dyn fmt::Display) -> Error {
    Error::new(ErrorId::UnreadableFile, format_args!("cannot read `{}`: {cause}", path.display()))
}

/// `root` if it is not a folder, and else the spec files below it in order of name. It passes over
/// all that is in `seen`, so that a file named twice loads once and a loop of links ends.
pub(crate) fn spec_paths(root: &Path, seen: &mut HashSet<PathBuf>) -> Result<Vec<PathBuf>> {
    let (mut found, mut pending, mut repeats) = (Vec::new(), vec![root.to_owned()], false);
    while let Some(path) = pending.pop() {
        // A pipe has no canonical path.
        if path.canonicalize().is_ok_and(|real| !seen.insert(real)) {
            repeats = true;
        } else if path.is_dir() {
            let entries = folder_entries(&path).map_err(|error| unreadable(&path, &error))?;
            pending.extend(entries.into_iter().rev());
        } else {
            found.push(path);
        }
    }
    if found.is_empty() && !repeats {
        return Err(unreadable(root, &"the folder has no `.jadeite`, `.json` or `.edn` file"));
    }
    Ok(found)
}

fn folder_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, is_hidden) =
            (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        if !is_hidden && (path.is_dir() || halite_syntax::Format::from_path(&path).is_some()) {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}
