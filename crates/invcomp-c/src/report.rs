//! Named results. Each is a matrix: a number is 1×1, and a text a column of bytes.

use std::any::Any;
use std::borrow::Cow;

use invcomp::Matrix;
use invcomp::fields::{Fields, Value};

use crate::matrix::{Array, Entry, column};
use crate::status::Result;

pub(crate) trait Field: Any + Send {
    fn describe(&self) -> Array;
    fn copy_to(&self, buffer: &Array) -> Result;
}

impl<T: Entry> Field for Matrix<T> {
    fn describe(&self) -> Array {
        Array::described(T::TYPE, self.shape())
    }

    fn copy_to(&self, buffer: &Array) -> Result {
        buffer.output("the buffer for this field", self.shape())?.write(self)
    }
}

struct Named {
    /// A part of a record or a list has the name of that before its own, and a point.
    name: Cow<'static, str>,
    /// As the header lists them.
    kind: &'static str,
    field: Option<Box<dyn Field>>,
}

#[derive(Default)]
pub(crate) struct Report {
    /// The parts of a record or a list follow it.
    all: Vec<Named>,
    /// The fields that the computation may give, all absent.
    pub(crate) possible: Option<fn() -> Fields<'static, f64>>,
}

/// The fields that go to a buffer of the caller's.
const OUTPUTS: [&str; 2] = ["matrix", "transform"];

impl Report {
    pub(crate) fn field(&self, name: &str) -> Option<&dyn Field> {
        // The witnesses of one order also go by their own names.
        let is_it = |named: &&Named| {
            named.name == name || named.name.strip_prefix("witnesses.") == Some(name)
        };
        self.all.iter().find(is_it)?.field.as_deref()
    }

    /// The text of the field "fields".
    pub(crate) fn listing(&self) -> Matrix<u8> {
        let possible = self.possible.map(|possible| possible()).unwrap_or_default();
        let mut absent: Vec<&str> = Vec::new();
        for (name, _) in possible {
            let is_listed =
                absent.contains(&name) || self.all.iter().any(|named| named.name == name);
            absent.extend((!is_listed && !OUTPUTS.contains(&name)).then_some(name));
        }
        let given = self.all.iter().map(|named| (&*named.name, named.kind));
        let lines = given.chain(absent.into_iter().map(|name| (name, "absent")));
        text(lines.map(|(name, kind)| format!("{name} {kind}\n")).collect())
    }

    pub(crate) fn matrix<T: Entry>(&mut self, name: &'static str, value: Matrix<T>) -> &mut Self {
        self.all.push(Named { name: name.into(), kind: "matrix", field: Some(Box::new(value)) });
        self
    }

    pub(crate) fn add<T: Entry>(&mut self, fields: Fields<'_, T>) {
        self.all.reserve(fields.len());
        for (name, value) in fields {
            if !OUTPUTS.contains(&name) && !matches!(value, Value::Absent) {
                self.push(name.into(), value);
            }
        }
    }

    fn push<T: Entry>(&mut self, name: Cow<'static, str>, value: Value<'_, T>) {
        fn boxed<T: Entry>(matrix: Matrix<T>) -> Option<Box<dyn Field>> {
            Some(Box::new(matrix))
        }
        let number = |x: f64| boxed(column(vec![x]));
        let mut parts: Vec<(String, Value<'_, T>)> = Vec::new();
        let (kind, field) = match value {
            Value::Absent => ("absent", None),
            Value::Flag(flag) => ("flag", number(flag.into())),
            Value::Count(count) => ("number", number(count as f64)),
            Value::Sign(sign) => ("number", number(sign.into())),
            Value::Entries(entries) => ("matrix", boxed(column(entries.to_vec()))),
            Value::Sets(sets) => ("matrix", boxed(stacked(sets))),
            Value::Number(x) => ("number", number(x)),
            Value::Word(word) => ("text", boxed(text(word.into()))),
            Value::Text(words) => ("text", boxed(text(words))),
            Value::Fraction(fraction) => ("text", boxed(text(fraction.to_string()))),
            Value::Numbers(numbers) => ("matrix", boxed(column(numbers.to_vec()))),
            Value::Matrix(a) => ("matrix", boxed(a.clone())),
            Value::Reals(a) => ("matrix", boxed(a.clone())),
            Value::Place(place) => ("matrix", boxed(stacked(&[<[usize; 2]>::from(place)]))),
            Value::Minor(rows, cols) => ("minors", boxed(stacked(&[rows, cols]))),
            Value::Record(fields) => {
                parts.extend(fields.into_iter().map(|(name, value)| (name.into(), value)));
                ("record", None)
            }
            // Texts stand in lines, and minors and places one above the other.
            Value::List(items) => match items.first() {
                Some(Value::Text(_)) => (
                    "text",
                    boxed(text(items.iter().filter_map(words).collect::<Vec<_>>().join("\n"))),
                ),
                Some(Value::Place(_)) => {
                    ("matrix", boxed(stacked(&items.iter().flat_map(indices).collect::<Vec<_>>())))
                }
                Some(Value::Minor(..)) | None => {
                    ("minors", boxed(stacked(&items.iter().flat_map(indices).collect::<Vec<_>>())))
                }
                Some(_) => {
                    parts.extend(
                        (1..).zip(items).map(|(at, item): (usize, _)| (at.to_string(), item)),
                    );
                    ("list", number(parts.len() as f64))
                }
            },
        };
        self.all.push(Named { name: name.clone(), kind, field });
        parts
            .into_iter()
            .for_each(|(part, value)| self.push(format!("{name}.{part}").into(), value));
    }

    /// Gives an empty stack of minors the width that a full one would have.
    pub(crate) fn widen(&mut self, name: &str, k: usize) {
        for named in self.all.iter_mut().filter(|named| named.name == name) {
            if named.field.as_ref().is_some_and(|field| field.describe().shape[0] == 0) {
                named.field = Some(Box::new(Matrix::from_fn(0, k, |_, _| 0usize)));
            }
        }
    }
}

fn text(words: String) -> Matrix<u8> {
    column((words + "\0").into_bytes())
}

fn words<'a, T>(value: &'a Value<'_, T>) -> Option<&'a str> {
    if let Value::Text(words) = value { Some(words) } else { None }
}

fn indices<T>(value: &Value<'_, T>) -> Vec<Vec<usize>> {
    match *value {
        Value::Place((row, col)) => vec![vec![row, col]],
        Value::Minor(rows, cols) => vec![rows.into(), cols.into()],
        _ => Vec::new(),
    }
}

fn stacked(rows: &[impl AsRef<[usize]>]) -> Matrix<usize> {
    Matrix::from_fn(rows.len(), rows.first().map_or(0, |row| row.as_ref().len()), |i, j| {
        rows[i].as_ref()[j]
    })
}
