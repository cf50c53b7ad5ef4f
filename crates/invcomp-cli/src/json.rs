//! The fields of a result as JSON.

use invcomp::exact::Rational;
use invcomp::fields::{Fields, Value as Field};
use invcomp::{Complex32, Complex64, Matrix};
use serde_json::{Map, Value, json};

/// The entry of a matrix.
pub(crate) trait Entry {
    fn to_json(&self) -> Value;
}

macro_rules! entries {
    ($($type:ty: |$x:ident| $json:expr;)*) => {$(
        impl Entry for $type {
            fn to_json(&self) -> Value {
                let $x = self;
                $json
            }
        }
    )*};
}

entries! {
    f64: |x| json!(x);
    f32: |x| json!(f64::from(*x));
    Complex64: |z| json!([z.re, z.im]);
    Complex32: |z| json!([z.re.to_json(), z.im.to_json()]);
    Rational: |x| x.to_string().into();
}

/// An array of rows.
pub(crate) fn rows<E: Entry>(a: &Matrix<E>) -> Value {
    (0..a.nrows()).map(|i| (0..a.ncols()).map(|j| a[(i, j)].to_json()).collect::<Value>()).collect()
}

/// A field that does not apply is left out, unless it is one of the keys that the object `always` has, which come
/// first. So is any `matrix`, which may be large and go to a file instead.
pub(crate) fn object<E: Entry>(always: &[&str], fields: Fields<'_, E>) -> Value {
    let mut object: Map<_, _> = always.iter().map(|&key| (key.into(), Value::Null)).collect();
    for (name, field) in fields {
        if name != "matrix" && !matches!(field, Field::Absent) {
            object.insert(name.into(), value(field));
        }
    }
    object.into()
}

fn value<E: Entry>(field: Field<'_, E>) -> Value {
    match field {
        Field::Absent => Value::Null,
        Field::Flag(flag) => flag.into(),
        Field::Count(count) => count.into(),
        Field::Sign(sign) => sign.into(),
        Field::Entries(entries) => entries.iter().map(E::to_json).collect(),
        Field::Sets(sets) => json!(sets),
        Field::Number(number) => json!(number),
        Field::Word(word) => word.into(),
        Field::Text(text) => text.into(),
        Field::Numbers(numbers) => json!(numbers),
        Field::Fraction(fraction) => fraction.to_json(),
        Field::Matrix(a) => rows(a),
        Field::Reals(a) => rows(a),
        Field::Place(place) => json!(place),
        Field::Minor(rows, cols) => json!({ "rows": rows, "cols": cols }),
        Field::List(items) => items.into_iter().map(value).collect(),
        Field::Record(fields) => {
            fields.into_iter().map(|(name, field)| (name, value(field))).collect()
        }
    }
}
