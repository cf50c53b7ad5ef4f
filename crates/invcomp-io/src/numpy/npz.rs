//! NumPy's .npz: a zip archive of .npy files, and perhaps of others.

use super::member::Member;
use super::npy::Header;
use super::scipy;
use crate::archive::Archive;
use crate::contents::Contents;
use crate::error::{Result, ensure};
use crate::reader::Reader;
use crate::variables::Listing;

pub(crate) fn read(reader: &mut Reader<'_>, archive: &mut Archive<'_>) -> Result<Contents> {
    ensure(
        archive.names.is_empty() || archive.names.iter().any(|name| name.ends_with(".npy")),
        "this zip archive is not a .npz or .xlsx file; unpack it or, if it is a spreadsheet, save it as .xlsx",
    )?;
    let wanted = reader.options.variable.as_ref();
    let names_a_member = wanted.is_some_and(|name| archive.find(&format!("{name}.npy")).is_some());
    if !names_a_member && let Some(layout) = scipy::Layout::of(archive) {
        return scipy::read(reader, archive, layout);
    }
    let mut listing = Listing::new(reader.options);
    for (index, name) in archive.names.clone().iter().enumerate() {
        let Some(name) = name.strip_suffix(".npy") else { continue };
        let path = listing.path(name);
        let header = Header::read(&mut archive.open(index)?);
        match header.and_then(|header| header.entry().and(header.shape(reader.options))) {
            Ok(shape) => listing.array(path, &shape, index)?,
            Err(error) => listing.other(&path, &error.to_string())?,
        }
    }
    let index = listing.pick(reader)?.place;
    let Member { header, data } = Member::read(reader.options, archive, index)?;
    header.decode(reader, &data)
}
