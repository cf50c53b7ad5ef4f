//! A result as a list of named values, from which the command, Python, C and MATLAB each make their own.
//!
//! `record!` lists the fields of the struct that it declares, so a new one reaches all four with no further edit.

use invcomp_traits::{Matrix, Rational};

use super::choices::{Method, Order, Verify};

/// One field of a result whose matrices have entries of type `E`.
#[allow(missing_docs)]
pub enum Value<'a, E> {
    /// It does not apply.
    Absent,
    Flag(bool),
    Count(usize),
    /// +1 or −1.
    Sign(i8),
    Number(f64),
    /// One of a few names, on which programs may rely.
    Word(&'static str),
    /// A sentence for people.
    Text(String),
    Numbers(&'a [f64]),
    Fraction(&'a Rational),
    Matrix(&'a Matrix<E>),
    /// A vector of such entries.
    Entries(&'a [E]),
    /// Index sets of one size, counted from 0.
    Sets(&'a [Vec<usize>]),
    /// A matrix that is real and in double precision, whatever the others are.
    Reals(&'a Matrix<f64>),
    /// A row and a column, counted from 0.
    Place((usize, usize)),
    /// The rows and the columns of a minor, likewise.
    Minor(&'a [usize], &'a [usize]),
    List(Vec<Self>),
    Record(Fields<'a, E>),
}

impl<E> Value<'_, E> {
    /// A matrix of one column as a vector.
    pub(crate) fn flat(self) -> Self {
        if let Self::Matrix(column) = self { Self::Entries(column.as_slice()) } else { self }
    }
}

/// In the order in which they are shown.
pub type Fields<'a, E> = Vec<(&'static str, Value<'a, E>)>;

/// A result.
pub trait Record<E> {
    /// The fields of this one. Of none, each is absent, which still gives the names.
    fn fields_of(this: Option<&Self>) -> Fields<'_, E>;

    /// See [`Self::fields_of`].
    fn fields(&self) -> Fields<'_, E> {
        Self::fields_of(Some(self))
    }
}

/// The type of a field.
pub trait ToValue<E> {
    /// The field.
    fn to_value(&self) -> Value<'_, E>;
}

/// The value that a part of a result has, if there is one.
pub fn value_of<E>(part: Option<&impl ToValue<E>>) -> Value<'_, E> {
    part.map_or(Value::Absent, ToValue::to_value)
}

/// Declares a struct, and makes it a [`Record`] of its fields. Any methods named after it give words, which come first.
/// A method of [`Value`] after `=>` changes how one field is shown.
macro_rules! record {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident $(<$matrix:ident>)? {
            $($(#[$doc:meta])* pub $field:ident: $type:ty $(=> $shown:ident)?,)*
        }
        $(with $($method:ident),*)?
    ) => {
        $(#[$attribute])*
        pub struct $name $(<$matrix>)? {
            $($(#[$doc])* pub $field: $type,)*
        }

        #[doc(hidden)]
        impl<E $(, $matrix: $crate::fields::ToValue<E>)?> $crate::fields::Record<E> for $name $(<$matrix>)? {
            fn fields_of(this: Option<&Self>) -> $crate::fields::Fields<'_, E> {
                use $crate::fields::*;
                vec![
                    $($((stringify!($method), this.map_or(Value::Absent, |this| Value::Word(this.$method()))),)*)?
                    $((stringify!($field), value_of(this.map(|this| &this.$field))$(.$shown())?),)*
                ]
            }
        }
    };
}

/// Makes each of these types that of a field.
macro_rules! values {
    ($($type:ty: |$this:ident| $value:expr;)*) => {$(
        #[doc(hidden)]
        impl<E> $crate::fields::ToValue<E> for $type {
            fn to_value(&self) -> $crate::fields::Value<'_, E> {
                #[allow(unused_imports, reason = "most values name them")]
                use $crate::fields::*;
                let $this = self;
                $value
            }
        }
    )*};
}

pub(crate) use {record, values};

values! {
    bool: |flag| Value::Flag(*flag);
    usize: |count| Value::Count(*count);
    i8: |sign| Value::Sign(*sign);
    Vec<Vec<usize>>: |sets| Value::Sets(sets);
    f64: |number| Value::Number(*number);
    &'static str: |word| Value::Word(word);
    Method: |method| Value::Word(method.name());
    Order: |order| Value::Word(order.name());
    Verify: |verify| Value::Word(verify.name());
    String: |text| Value::Text(text.clone());
    Vec<f64>: |numbers| Value::Numbers(numbers);
    Rational: |fraction| Value::Fraction(fraction);
    Matrix<E>: |matrix| Value::Matrix(matrix);
    (usize, usize): |place| Value::Place(*place);
}

impl<E, V: ToValue<E>> ToValue<E> for Option<V> {
    fn to_value(&self) -> Value<'_, E> {
        value_of(self.as_ref())
    }
}
