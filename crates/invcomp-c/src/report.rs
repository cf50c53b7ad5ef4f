//! Named results. Each is a matrix: a number is 1×1, and a text a column of bytes.

use std::any::Any;

use invcomp::Matrix;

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

#[derive(Default)]
pub(crate) struct Report(Vec<(&'static str, Box<dyn Field>)>);

impl Report {
    pub(crate) fn field(&self, name: &str) -> Option<&dyn Field> {
        self.0.iter().find(|field| field.0 == name).map(|field| field.1.as_ref())
    }

    pub(crate) fn matrix<T: Entry>(&mut self, name: &'static str, value: Matrix<T>) -> &mut Self {
        self.0.push((name, Box::new(value)));
        self
    }

    pub(crate) fn number(&mut self, name: &'static str, value: impl Into<f64>) -> &mut Self {
        self.matrix(name, column(vec![value.into()]))
    }

    pub(crate) fn count(&mut self, name: &'static str, value: usize) -> &mut Self {
        self.number(name, value as f64)
    }

    pub(crate) fn text(&mut self, name: &'static str, value: impl std::fmt::Display) -> &mut Self {
        self.matrix(name, column(format!("{value}\0").into_bytes()))
    }
}
