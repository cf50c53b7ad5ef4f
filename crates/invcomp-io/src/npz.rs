//! NumPy's .npz: a zip archive of .npy files.

use std::io::Cursor;

use zip::ZipArchive;
use zip::result::ZipError;

use crate::array::check_size;
use crate::binary::{finish, take};
use crate::contents::Contents;
use crate::error::{Error, Result, ensure};
use crate::npy::Header;
use crate::reader::{Reader, Variable};

fn damaged(error: ZipError) -> Error {
    Error::format(format!("the zip archive is damaged or cut off: {error}"))
}

pub(crate) fn read(reader: &mut Reader<'_>, bytes: &[u8]) -> Result<Contents> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let names: Vec<String> = archive
        .file_names()
        .map(|name| name.map(String::from))
        .collect::<Result<_, _>>()
        .map_err(damaged)?;
    ensure(
        names.iter().all(|name| name.ends_with(".npy")),
        "this zip archive is not a .npz file; if it is a spreadsheet, save it as CSV",
    )?;
    let holds = |member: &str| names.iter().any(|name| name == member);
    ensure(
        !(holds("format.npy") && holds("shape.npy") && holds("data.npy")),
        "this is a SciPy sparse matrix; save its .toarray(), or use scipy.io.mmwrite",
    )?;
    let mut variables = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let matrix = Header::read(&mut archive.by_index(index).map_err(damaged)?);
        let matrix = matrix.map(|header| (header.shape, index)).map_err(|error| error.to_string());
        variables.push(Variable { name: name[..name.len() - ".npy".len()].into(), matrix });
    }
    let mut member = archive.by_index(reader.pick(variables)?).map_err(damaged)?;
    let header = Header::read(&mut member)?;
    check_size(header.shape, header.precision, reader.options.size_limit)?;
    let data = take(&mut member, header.data_len())?;
    finish(&mut member)?;
    header.decode(reader, &data)
}
