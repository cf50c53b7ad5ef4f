//! Zip archives, which hold both .npz and .xlsx files.

use std::io::{Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::error::{Error, Result};

pub(crate) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    pub(crate) names: Vec<String>,
}

fn damaged(error: ZipError) -> Error {
    Error::format(format!("the zip archive is damaged or cut off: {error}"))
}

impl<'a> Archive<'a> {
    pub(crate) fn recognises(bytes: &[u8]) -> bool {
        bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
    }

    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let names = zip.file_names().map(|name| name.map(String::from).map_err(damaged));
        Ok(Self { names: names.collect::<Result<_>>()?, zip })
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|found| found == name)
    }

    pub(crate) fn open(&mut self, index: usize) -> Result<impl Read> {
        self.zip.by_index(index).map_err(damaged)
    }
}
