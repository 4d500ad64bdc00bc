//! JSON records as Arrow arrays, with each choice of encoding made at random.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use arrow_array::types::*;
use arrow_array::*;
use arrow_buffer::{NullBuffer, OffsetBuffer, i256};
use arrow_schema::{DataType, Field, FieldRef};
use fastrand::Rng;
use halite::{Specs, Type};
use serde_json::Value as Json;

use crate::array;

pub struct Encoder<'a> {
    specs: &'a Specs,
    /// No two fields of a generated case have one name.
    fields: BTreeMap<&'a str, Type>,
    rng: Rng,
}

impl<'a> Encoder<'a> {
    pub fn new(specs: &'a Specs, seed: u64) -> Self {
        let fields = specs.iter().flat_map(|spec| spec.fields()).map(|it| (it.name(), it.ty()));
        let fields = fields.chain([("$type", Type::String)]).collect();
        Encoder { specs, fields, rng: Rng::with_seed(seed) }
    }

    pub fn batch(&mut self, spec: &str, records: &[Json]) -> RecordBatch {
        self.structs(spec, &records.iter().collect::<Vec<_>>()).into()
    }

    fn column(&mut self, ty: &Type, values: &[&Json]) -> ArrayRef {
        let ty = if let Type::Maybe(payload) = ty { payload } else { ty };
        let is_nested = matches!(ty, Type::Spec(_));
        if values.iter().all(|it| it.is_null()) && (is_nested || self.rng.bool()) {
            return array(NullArray::new(values.len()));
        }
        match self.rng.u8(..6) {
            0 | 1 if !values.is_empty() => self.sliced(ty, values),
            2 => self.dictionary(ty, values),
            _ => self.plain(ty, values),
        }
    }

    fn sliced(&mut self, ty: &Type, values: &[&Json]) -> ArrayRef {
        let (before, after) = (self.rng.usize(1..12), self.rng.usize(..3));
        let mut others = std::iter::repeat_with(|| values[self.rng.usize(..values.len())]);
        let mut padded: Vec<_> = others.by_ref().take(before).collect();
        padded.extend(values.iter().copied().chain(others.take(after)));
        self.plain(ty, &padded).slice(before, values.len())
    }

    /// A null is either a null key or the key of a null.
    fn dictionary(&mut self, ty: &Type, values: &[&Json]) -> ArrayRef {
        let mut distinct = Vec::new();
        let keys = values.iter().map(|value| {
            let known = distinct.iter().position(|it| it == value);
            let key = known.unwrap_or(distinct.len());
            distinct.extend(known.is_none().then_some(*value));
            (!value.is_null() || self.rng.bool()).then_some(key as i128)
        });
        let keys: Vec<_> = keys.collect();
        let (keys, values) = (self.integers(&keys), self.column(ty, &distinct));
        let ty = DataType::Dictionary(
            keys.data_type().clone().into(),
            values.data_type().clone().into(),
        );
        let data = keys.to_data().into_builder().data_type(ty).add_child_data(values.to_data());
        make_array(data.build().unwrap())
    }

    fn plain(&mut self, ty: &Type, values: &[&Json]) -> ArrayRef {
        let units = |value: &&Json| match value {
            Json::String(digits) => digits.replace('.', "").parse().ok(),
            other => other.as_i64().map(i128::from),
        };
        let units = || values.iter().map(units).collect::<Vec<_>>();
        match ty {
            Type::Boolean => array(BooleanArray::from_iter(values.iter().map(|it| it.as_bool()))),
            Type::Integer if self.rng.u8(..12) > 0 => self.integers(&units()),
            Type::Integer => self.decimals(&units(), 0),
            Type::Decimal(scale) if self.rng.u8(..12) > 0 => self.decimals(&units(), *scale),
            Type::Decimal(_) | Type::String => self.strings(values),
            Type::Vec(element) | Type::Set(element) => self.lists(element, values),
            Type::Spec(spec) => array(self.structs(spec, values)),
            other => panic!("no field is of type {other}"),
        }
    }

    fn integers(&mut self, values: &[Option<i128>]) -> ArrayRef {
        let fitting = [
            numbers::<Int8Type>(values),
            numbers::<Int16Type>(values),
            numbers::<Int32Type>(values),
            numbers::<Int64Type>(values),
            numbers::<UInt8Type>(values),
            numbers::<UInt16Type>(values),
            numbers::<UInt32Type>(values),
            numbers::<UInt64Type>(values),
        ];
        self.rng.choice(fitting.into_iter().flatten().collect::<Vec<_>>()).unwrap()
    }

    fn decimals(&mut self, units: &[Option<i128>], scale: u8) -> ArrayRef {
        let zeros = if self.rng.u8(..6) == 0 { 3 } else { 0 };
        let units: Vec<_> = units.iter().map(|it| it.map(|it| it * 10_i128.pow(zeros))).collect();
        let scale = scale as i8 + zeros as i8;
        let widest = Decimal256Array::from_iter(units.iter().map(|it| it.map(i256::from_i128)));
        let (narrow, ty) = match self.rng.u8(..10) {
            0 => (Some(array(widest)), DataType::Decimal256(76, scale)),
            1..=3 if scale <= 9 => {
                (numbers::<Decimal32Type>(&units), DataType::Decimal32(9, scale))
            }
            4..=6 if scale <= 18 => {
                (numbers::<Decimal64Type>(&units), DataType::Decimal64(18, scale))
            }
            _ => (None, DataType::Null),
        };
        let usual =
            || (numbers::<Decimal128Type>(&units).unwrap(), DataType::Decimal128(38, scale));
        let (units, ty) = narrow.map_or_else(usual, |units| (units, ty));
        make_array(units.to_data().into_builder().data_type(ty).build().unwrap())
    }

    fn strings(&mut self, values: &[&Json]) -> ArrayRef {
        let strings = values.iter().map(|it| it.as_str());
        match self.rng.u8(..3) {
            0 => array(StringArray::from_iter(strings)),
            1 => array(LargeStringArray::from_iter(strings)),
            _ => {
                // Small blocks spread long strings over several buffers.
                let mut views = builder::StringViewBuilder::new().with_fixed_block_size(40);
                views.extend(strings);
                array(views.finish())
            }
        }
    }

    fn lists(&mut self, element: &Type, values: &[&Json]) -> ArrayRef {
        let lists = || values.iter().map(|it| it.as_array().map_or(&[][..], Vec::as_slice));
        let items = self.column(element, &lists().flatten().collect::<Vec<_>>());
        let (item, nulls) = (field("item", &items), nulls(values));
        let lengths = || lists().map(<[_]>::len);
        if let (Some(size @ 1..), true) = (lengths().min(), lengths().min() == lengths().max()) {
            return array(FixedSizeListArray::new(item, size as i32, items, nulls));
        }
        if self.rng.bool() {
            let lists = ListArray::new(item, OffsetBuffer::from_lengths(lengths()), items, nulls);
            if self.rng.bool() { array(lists) } else { array(ListViewArray::from(lists)) }
        } else {
            let lists =
                LargeListArray::new(item, OffsetBuffer::from_lengths(lengths()), items, nulls);
            if self.rng.bool() { array(lists) } else { array(LargeListViewArray::from(lists)) }
        }
    }

    /// It has a column for each key that some value has, and each field that is required.
    fn structs(&mut self, spec: &str, values: &[&Json]) -> StructArray {
        let spec = self.specs.spec(spec).unwrap();
        let keys = values.iter().filter_map(|it| it.as_object()).flat_map(|it| it.keys());
        let mut names: BTreeSet<_> = keys.map(String::as_str).collect();
        if !spec.is_abstract() {
            let required = spec.fields().filter(|it| !matches!(it.ty(), Type::Maybe(_)));
            names.extend(required.map(|it| it.name()));
        }
        let mut names = Vec::from_iter(names);
        self.rng.shuffle(&mut names);
        let (mut fields, mut columns) = (Vec::new(), Vec::new());
        for name in names {
            let cells: Vec<_> = values.iter().map(|it| &it[name]).collect();
            let column = self.column(&self.fields[name].clone(), &cells);
            fields.push(field(name, &column));
            columns.push(column);
        }
        StructArray::try_new_with_length(fields.into(), columns, nulls(values), values.len())
            .unwrap()
    }
}

/// The values as `T`, if they all fit. What lies under a null is not zero.
fn numbers<T: ArrowPrimitiveType<Native: TryFrom<i128>>>(
    values: &[Option<i128>],
) -> Option<ArrayRef> {
    let native = values.iter().map(|it| it.unwrap_or(127).try_into().ok());
    let nulls = NullBuffer::from_iter(values.iter().map(Option::is_some));
    Some(array(PrimitiveArray::<T>::new(native.collect::<Option<Vec<_>>>()?.into(), Some(nulls))))
}

fn nulls(values: &[&Json]) -> Option<NullBuffer> {
    Some(values.iter().map(|it| !it.is_null()).collect())
}

fn field(name: &str, column: &ArrayRef) -> FieldRef {
    Arc::new(Field::new(name, column.data_type().clone(), true))
}
