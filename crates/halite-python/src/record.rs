//! Python objects as records, read where they are.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{
    PyBool, PyBytes, PyDict, PyFloat, PyFrozenSet, PyInt, PyList, PyMapping, PySet, PyString,
    PyTuple,
};
use serde::ser::{Error, Serialize, SerializeMap, SerializeSeq, Serializer};

use crate::value::decimal_class;

pub(crate) enum Record<'a, 'py> {
    Json(&'a [u8]),
    Mapping(Object<'a, 'py>),
}

impl<'a, 'py> Record<'a, 'py> {
    #[inline]
    pub fn new(record: &'a Bound<'py, PyAny>) -> PyResult<Self> {
        if record.is_instance_of::<PyDict>() {
            Ok(Record::Mapping(Object(record)))
        } else if let Ok(text) = record.cast::<PyString>() {
            Ok(Record::Json(text.to_str()?.as_bytes()))
        } else if let Ok(bytes) = record.cast::<PyBytes>() {
            Ok(Record::Json(bytes.as_bytes()))
        } else if record.is_instance_of::<PyMapping>() {
            Ok(Record::Mapping(Object(record)))
        } else {
            let class = record.get_type().name()?;
            Err(PyTypeError::new_err(format!("a record is a mapping or JSON text, not {class}")))
        }
    }
}

/// Evaluates `$body` with `$data` bound to the record, whichever its form.
macro_rules! with_data {
    ($record:expr, $unknown_fields:expr, |$data:ident| $body:expr) => {
        match $crate::record::Record::new($record)? {
            $crate::record::Record::Json(json) => {
                let $data = halite::Data::unknown_fields(halite::Json(json), $unknown_fields);
                $body
            }
            $crate::record::Record::Mapping(object) => {
                let $data = halite::Data::unknown_fields(halite::Serde(object), $unknown_fields);
                $body
            }
        }
    };
}
pub(crate) use with_data;

/// The decoder follows the spec's types to a bounded depth, so a cycle of objects ends in an error.
pub(crate) struct Object<'a, 'py>(&'a Bound<'py, PyAny>);

impl Serialize for Object<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let object = self.0;
        if let Ok(text) = object.cast_exact::<PyString>() {
            serializer.serialize_str(text.to_str().map_err(Error::custom)?)
        } else if object.is_exact_instance_of::<PyInt>() {
            integer(object, serializer)
        } else if let Ok(dict) = object.cast::<PyDict>() {
            entries(dict.iter().map(Ok), serializer)
        } else if object.is_none() {
            serializer.serialize_none()
        } else if let Ok(boolean) = object.cast_exact::<PyBool>() {
            serializer.serialize_bool(boolean.is_true())
        } else if let Ok(list) = object.cast::<PyList>() {
            elements(list.iter().map(Ok), serializer)
        } else {
            rarer(object, serializer)
        }
    }
}

fn rarer<S: Serializer>(object: &Bound<'_, PyAny>, serializer: S) -> Result<S::Ok, S::Error> {
    let is_decimal = decimal_class(object.py()).and_then(|class| object.is_instance(class));
    if is_decimal.map_err(Error::custom)? {
        digits(object, serializer)
    } else if let Ok(float) = object.cast::<PyFloat>() {
        serializer.serialize_f64(float.value())
    } else if let Ok(text) = object.cast::<PyString>() {
        serializer.serialize_str(text.to_str().map_err(Error::custom)?)
    } else if object.is_instance_of::<PyTuple>()
        || object.is_instance_of::<PySet>()
        || object.is_instance_of::<PyFrozenSet>()
    {
        elements(object.try_iter().map_err(Error::custom)?, serializer)
    } else if let Ok(mapping) = object.cast::<PyMapping>() {
        let items = mapping.items().map_err(Error::custom)?;
        entries(items.iter().map(|item| item.extract()), serializer)
    } else if let Ok(index) = object.call_method0("__index__") {
        integer(&index, serializer)
    } else {
        let class = object.get_type().name().map_err(Error::custom)?;
        Err(Error::custom(format_args!("no field can hold a Python `{class}`")))
    }
}

#[inline]
fn integer<S: Serializer>(object: &Bound<'_, PyAny>, serializer: S) -> Result<S::Ok, S::Error> {
    match object.extract() {
        Ok(integer) => serializer.serialize_i64(integer),
        Err(_) => digits(object, serializer),
    }
}

/// Passes a number by its text, so that nothing is rounded.
fn digits<S: Serializer>(number: &Bound<'_, PyAny>, serializer: S) -> Result<S::Ok, S::Error> {
    let text = number.str().map_err(Error::custom)?;
    serializer.serialize_newtype_struct("halite::Decimal", text.to_str().map_err(Error::custom)?)
}

fn entries<'py, S: Serializer>(
    entries: impl Iterator<Item = PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut map = serializer.serialize_map(None)?;
    for entry in entries {
        let (key, value) = entry.map_err(Error::custom)?;
        map.serialize_entry(&Object(&key), &Object(&value))?;
    }
    map.end()
}

fn elements<'py, S: Serializer>(
    elements: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut sequence = serializer.serialize_seq(None)?;
    for element in elements {
        sequence.serialize_element(&Object(&element.map_err(Error::custom)?))?;
    }
    sequence.end()
}
