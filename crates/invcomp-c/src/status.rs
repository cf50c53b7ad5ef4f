//! Failures, and the guard that turns them into a status and a message.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use invcomp::Error;

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) enum Status {
    Ok = 0,
    NotCompound = 1,
    Inconclusive = 2,
    Impossible = 3,
    NotFound = 4,
    BadInput = -1,
    WrongBuffer = -2,
    TooLarge = -3,
    Range = -4,
    Cancelled = -5,
    NoField = -6,
    Internal = -7,
}

pub(crate) struct Failure(pub(crate) Status, pub(crate) String);

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

/// Where a scalar result goes.
pub(crate) type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::NotCompound(_) => Status::NotCompound,
            Error::Inconclusive(_) => Status::Inconclusive,
            Error::TooLarge { .. }
            | Error::TooMuchWork { .. }
            | Error::OverLimit { .. }
            | Error::OutOfMemory { .. } => Status::TooLarge,
            Error::Overflow | Error::Underflow => Status::Range,
            Error::Cancelled => Status::Cancelled,
            Error::Backend(_) => Status::Internal,
            _ => Status::BadInput,
        };
        Self(status, error.to_string())
    }
}

pub(crate) fn bad_input<T>(message: String) -> Result<T> {
    Err(Failure(Status::BadInput, message))
}

pub(crate) fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.map_or_else(|| bad_input(format!("{name} is a null pointer")), Ok)
}

/// A C string.
#[repr(transparent)]
pub(crate) struct Text(Option<NonNull<c_char>>);

impl Text {
    pub(crate) fn read(&self, name: &str) -> Result<&str> {
        // SAFETY: the caller has promised a string that ends in a zero.
        let text = unsafe { CStr::from_ptr(required(self.0, name)?.as_ptr()) };
        text.to_str().or_else(|_| bad_input(format!("{name} is not UTF-8")))
    }
}

const MESSAGE_BYTES: usize = 1024;

thread_local! {
    /// Of a fixed size, so that a thread has nothing to free when it ends.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Every function that can fail runs inside this.
pub(crate) fn guard(work: impl FnOnce() -> Result) -> Status {
    let outcome = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let owned = panic.downcast_ref::<String>().map(String::as_str);
        let cause = owned.or(panic.downcast_ref().copied()).unwrap_or("unknown");
        Err(Failure(Status::Internal, format!("a fault in invcomp: {cause}")))
    });
    let Err(Failure(status, mut message)) = outcome else { return Status::Ok };
    while message.len() >= MESSAGE_BYTES {
        message.pop();
    }
    let mut bytes = [0; MESSAGE_BYTES];
    bytes[..message.len()].copy_from_slice(message.as_bytes());
    MESSAGE.set(bytes);
    status
}

#[unsafe(no_mangle)]
extern "C" fn invcomp_message() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast())
}
