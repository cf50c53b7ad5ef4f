//! Reading a report from C.

use std::any::Any;
use std::ffi::c_char;

use invcomp::Matrix;

use crate::context::Context;
use crate::matrix::{Array, Entry};
use crate::report::Field;
use crate::status::{Failure, Out, Result, Status, Text, guard, required};

fn with_field(
    context: Option<&Context>,
    name: Text,
    work: impl FnOnce(&dyn Field) -> Result,
) -> Status {
    guard(|| {
        let name = name.read("name")?;
        let state = required(context, "context")?.lock();
        match state.report.field(name) {
            Some(field) => work(field),
            None if name == "fields" => work(&state.report.listing()),
            None => Err(Failure(Status::NoField, format!("the report has no field '{name}'"))),
        }
    })
}

fn entries<T: Entry>(field: &dyn Field) -> Option<&[T]> {
    (field as &dyn Any).downcast_ref().map(Matrix::as_slice)
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_get_number(
    context: Option<&Context>,
    name: Text,
    value: Out<'_, f64>,
) -> Status {
    with_field(context, name, |field| {
        let Some(&[number]) = entries(field) else {
            return Err(Failure(Status::WrongBuffer, "this field is not one number".into()));
        };
        required(value, "value")?.write(number);
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn invcomp_get_text(
    context: Option<&Context>,
    name: Text,
    text: *mut c_char,
    size: usize,
) -> Status {
    with_field(context, name, |field| match entries::<u8>(field) {
        None => Err(Failure(Status::WrongBuffer, "this field is not text".into())),
        Some(bytes) if bytes.len() > size => Err(Failure(
            Status::WrongBuffer,
            format!("this text needs {} chars, not {size}", bytes.len()),
        )),
        Some(bytes) => {
            let text = required(std::ptr::NonNull::new(text), "text")?;
            // SAFETY: the caller has promised `size` chars.
            unsafe { text.as_ptr().copy_from_nonoverlapping(bytes.as_ptr().cast(), bytes.len()) };
            Ok(())
        }
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_describe(
    context: Option<&Context>,
    name: Text,
    buffer: Out<'_, Array>,
) -> Status {
    with_field(context, name, |field| {
        required(buffer, "field")?.write(field.describe());
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_get(context: Option<&Context>, name: Text, buffer: Option<&Array>) -> Status {
    with_field(context, name, |field| field.copy_to(required(buffer, "field")?))
}
