//! Parquet and Arrow files, read as batches of rows.

use std::cell::{Cell, OnceCell};
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::{Arc, Once};

use arrow_array::{BooleanArray, RecordBatch, RecordBatchReader};
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::SchemaRef;
use halite::{Limit, Scratch, UnknownFields, Validator};
use halite_arrow::{BatchRows, BatchValidator};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::files::{ByteCount, Counted};
use super::parquet_depth::schema_depth;

/// Few enough rows that their columns stay in the cache, and a large batch is shared among the jobs.
const CHUNK_ROWS: usize = 8192;

#[derive(Clone, Copy)]
pub enum TableFormat {
    Parquet,
    ArrowFile,
    ArrowStream,
}

impl TableFormat {
    const MARKS: [(&[u8], Self); 3] =
        [(b"PAR1", Self::Parquet), (b"ARROW1", Self::ArrowFile), (&[0xff; 4], Self::ArrowStream)];

    /// Reads just enough to tell the format, and gives those bytes too. No JSON or EDN record starts
    /// like a table, so this never waits for more than a record.
    pub fn detect(bytes: &mut impl Read) -> io::Result<(Option<Self>, Vec<u8>)> {
        let mut start = Vec::new();
        while let Some((mark, format)) = Self::MARKS.iter().find(|it| it.0.starts_with(&start)) {
            if *mark == start {
                return Ok((Some(*format), start));
            }
            if bytes.take(1).read_to_end(&mut start)? == 0 {
                break;
            }
        }
        Ok((None, start))
    }

    /// The format that a file's name promises, so that a damaged one is not read as text.
    pub fn from_path(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_ascii_lowercase().into_string().ok()? {
            "parquet" => Some(Self::Parquet),
            "arrow" | "feather" => Some(Self::ArrowFile),
            "arrows" => Some(Self::ArrowStream),
            _ => None,
        }
    }
}

/// What the columns of a table must suit.
pub struct Expectation {
    pub validator: Validator,
    pub unknown_fields: UnknownFields,
}

impl Expectation {
    fn admit_depth(&self, depth: usize) -> io::Result<()> {
        let limit = self.validator.specs().limits().get(Limit::DataDepth);
        if depth as u64 <= limit {
            return Ok(());
        }
        Err(io::Error::other(format!(
            "its schema nests {depth} levels, and the limit is {limit} [h-err/limit-exceeded]"
        )))
    }

    fn bind(&self, schema: SchemaRef) -> io::Result<BatchValidator> {
        BatchValidator::new(self.validator.clone(), schema, self.unknown_fields).map_err(refusal)
    }
}

pub struct Table {
    batches: Box<dyn Iterator<Item = io::Result<RecordBatch>> + Send>,
    validator: Arc<BatchValidator>,
    /// The rows of the last batch that are not yet in a chunk.
    rest: Option<RecordBatch>,
    rows_read: u64,
}

impl Table {
    pub fn parquet(file: File, count: ByteCount, expected: &Expectation) -> io::Result<Self> {
        guarded(|| {
            expected.admit_depth(schema_depth(&file)?)?;
            let bytes = file.metadata()?.len();
            let builder = ParquetRecordBatchReaderBuilder::try_new(file)?;
            let columns = expected.bind(builder.schema().clone())?.columns().to_vec();
            let columns = ProjectionMask::roots(builder.parquet_schema(), columns);
            let bytes_a_row = bytes as f64 / builder.metadata().file_metadata().num_rows() as f64;
            let reader = builder.with_projection(columns).with_batch_size(CHUNK_ROWS).build()?;
            let table = Self::new(reader, expected)?;
            let batches = table.batches.inspect(move |batch| {
                count.add(
                    (batch.as_ref().map_or(0, |it| it.num_rows()) as f64 * bytes_a_row) as u64,
                );
            });
            Ok(Self { batches: Box::new(batches), ..table })
        })
    }

    pub fn arrow_file(file: Counted<File>, expected: &Expectation) -> io::Result<Self> {
        guarded(|| {
            let reader = FileReader::try_new(BufReader::new(file), None);
            Self::new(reader.map_err(io::Error::other)?, expected)
        })
    }

    pub fn arrow_stream(
        bytes: impl Read + Send + 'static,
        expected: &Expectation,
    ) -> io::Result<Self> {
        guarded(|| {
            let reader = StreamReader::try_new_buffered(bytes, None);
            Self::new(reader.map_err(io::Error::other)?, expected)
        })
    }

    fn new(
        reader: impl RecordBatchReader + Send + 'static,
        expected: &Expectation,
    ) -> io::Result<Self> {
        let validator = Arc::new(expected.bind(reader.schema())?);
        let batches = Box::new(reader.map(|batch| batch.map_err(io::Error::other)));
        Ok(Self { batches, validator, rest: None, rows_read: 0 })
    }

    pub fn read_chunk(&mut self) -> io::Result<Option<Chunk>> {
        let batch = match self.rest.take() {
            Some(rest) => Some(rest),
            None => guarded(|| self.batches.next().transpose())?,
        };
        let Some(batch) = batch else { return Ok(None) };
        let (rows, rows_before) = (batch.num_rows().min(CHUNK_ROWS), self.rows_read);
        self.rest = Some(batch.slice(rows, batch.num_rows() - rows)).filter(|it| it.num_rows() > 0);
        self.rows_read += rows as u64;
        let (batch, validator) = (batch.slice(0, rows), Arc::clone(&self.validator));
        Ok(Some(Chunk { batch, validator, rows_before, verdicts: OnceCell::new() }))
    }
}

/// Some rows of a table.
pub struct Chunk {
    batch: RecordBatch,
    validator: Arc<BatchValidator>,
    pub rows_before: u64,
    verdicts: OnceCell<halite_arrow::Result<BooleanArray>>,
}

impl Chunk {
    pub fn rows(&self) -> io::Result<BatchRows<'_>> {
        self.validator.rows(&self.batch).map_err(refusal)
    }

    /// Whether a row passes the check of whole columns, which runs when it is first needed.
    pub fn is_valid(&self, row: usize, scratch: &mut Scratch) -> bool {
        let verdicts = self.verdicts.get_or_init(|| self.validator.is_valid(&self.batch, scratch));
        verdicts.as_ref().is_ok_and(|verdicts| verdicts.value(row))
    }

    /// Why that check gave no verdicts, if it was run.
    pub fn failure(&self) -> Option<io::Error> {
        self.verdicts.get()?.as_ref().err().cloned().map(refusal)
    }
}

fn refusal(error: halite_arrow::Error) -> io::Error {
    let help = error.help().map(|help| format!("; {help}")).unwrap_or_default();
    io::Error::other(format!("{error}{help} [{}]", error.id()))
}

/// Runs a decoder, which may panic on a damaged file, and turns that into a quiet error.
fn guarded<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    thread_local!(static IS_DECODING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_DECODING.get() {
                print(panic);
            }
        }));
    });
    IS_DECODING.set(true);
    // After an error the decoder is dropped, so its state does not matter.
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(io::Error::other("the file is damaged")))
}
