//! `halite.Validator` and `halite.Explanation`

use arrow_array::RecordBatch;
use halite::{Scratch, UnknownFields};
use halite_arrow::BatchValidator;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::error::{Result, exception};
use crate::export::{ArrowArray, ArrowTable};
use crate::import::Batches;
use crate::record::with_data;
use crate::scratch::with_scratch;
use crate::value::to_python;

/// Checks records of one spec, or records that name their own. Threads may share it.
#[pyclass(frozen, module = "halite")]
pub(crate) struct Validator {
    validator: halite::Validator,
    unknown_fields: UnknownFields,
    recipe: Py<PyAny>,
}

impl Validator {
    pub fn new(
        validator: halite::Validator,
        unknown_fields: UnknownFields,
        recipe: Py<PyAny>,
    ) -> Self {
        Validator { validator, unknown_fields, recipe }
    }

    /// Runs `work` on each batch, with the GIL released. There is always a result, from an empty
    /// batch if need be, so that it has a schema.
    fn each_batch<T: Send>(
        &self,
        table: &Bound<'_, PyAny>,
        work: impl Fn(&BatchValidator, &RecordBatch, &mut Scratch) -> halite_arrow::Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (py, mut batches) = (table.py(), Batches::of(table)?);
        let schema = batches.schema();
        let validator =
            BatchValidator::new(self.validator.clone(), schema.clone(), self.unknown_fields)?;
        let work = |batch| Result::Ok(with_scratch(|scratch| work(&validator, &batch, scratch))?);
        let mut results = Vec::new();
        while let Some(result) = py.detach(|| batches.next().map(|next| next.map(work)))? {
            results.push(result?);
            py.check_signals()?;
        }
        if results.is_empty() {
            results.push(work(RecordBatch::new_empty(schema))?);
        }
        Ok(results)
    }
}

#[pymethods]
impl Validator {
    /// The verdict alone. It raises if the record cannot be read as one of the spec at all.
    #[pyo3(signature = (record, /))]
    fn is_valid(&self, record: &Bound<'_, PyAny>) -> Result<bool> {
        with_data!(record, self.unknown_fields, |data| {
            Ok(with_scratch(|scratch| self.validator.is_valid(data, scratch))?)
        })
    }

    /// Raises an error with all that is wrong with the record, if anything is.
    #[pyo3(signature = (record, /))]
    fn validate(&self, record: &Bound<'_, PyAny>) -> Result<()> {
        with_data!(record, self.unknown_fields, |data| {
            Ok(with_scratch(|scratch| self.validator.validate(data, scratch))?)
        })
    }

    /// Checks the record, and gives the instance of the spec `to` that it refines to.
    #[pyo3(signature = (record, /, to))]
    fn refine<'py>(&self, record: &Bound<'py, PyAny>, to: &str) -> Result<Bound<'py, PyAny>> {
        with_data!(record, self.unknown_fields, |data| with_scratch(|scratch| {
            Ok(to_python(record.py(), self.validator.refine(data, to, scratch)?)?)
        }))
    }

    /// Says why the record is invalid, or gives `None` if it is valid.
    #[pyo3(signature = (record, /))]
    fn explain(&self, record: &Bound<'_, PyAny>) -> Result<Option<Explanation>> {
        with_data!(record, self.unknown_fields, |data| {
            Ok(with_scratch(|scratch| self.validator.explain(data, scratch))?.map(Explanation))
        })
    }

    /// The verdict on each row of a table, as an Arrow array of booleans.
    #[pyo3(signature = (table, /))]
    fn is_valid_arrow(&self, table: &Bound<'_, PyAny>) -> Result<ArrowArray> {
        Ok(ArrowArray::joining(&self.each_batch(table, BatchValidator::is_valid)?))
    }

    /// A report with a row for each of a table's.
    #[pyo3(signature = (table, /))]
    fn validate_arrow(&self, table: &Bound<'_, PyAny>) -> Result<ArrowTable> {
        Ok(ArrowTable::new(self.each_batch(table, BatchValidator::validate)?))
    }

    /// The report, and the instance of the spec `to` that each row refines to.
    #[pyo3(signature = (table, /, to))]
    fn refine_arrow(&self, table: &Bound<'_, PyAny>, to: &str) -> Result<ArrowTable> {
        let batches = self.each_batch(table, |it, batch, scratch| it.refine(batch, to, scratch))?;
        Ok(ArrowTable::new(batches))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (&Py<PyAny>, Bound<'py, PyTuple>) {
        (&self.recipe, PyTuple::empty(py))
    }
}

/// Why a record is invalid. `str()` gives each broken rule with the values of its parts.
#[pyclass(frozen, module = "halite")]
pub(crate) struct Explanation(halite::Explanation);

#[pymethods]
impl Explanation {
    /// The error that is explained.
    #[getter]
    fn error<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        exception(py, self.0.error())
    }

    /// Every part of it, as the JSON object that the command prints.
    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}
