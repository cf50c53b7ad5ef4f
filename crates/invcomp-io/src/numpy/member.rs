//! One array of a .npz file.

use super::npy::Header;
use crate::archive::Archive;
use crate::binary::{finish, take};
use crate::error::Result;
use crate::reader::Options;

pub(super) struct Member {
    pub(super) header: Header,
    pub(super) data: Vec<u8>,
}

impl Member {
    /// Unpacks a numeric array.
    pub(super) fn read(options: &Options, archive: &mut Archive<'_>, index: usize) -> Result<Self> {
        let mut source = archive.open(index)?;
        let header = Header::read(&mut source)?;
        options.check_room(header.data_len()?)?;
        let data = take(&mut source, header.data_len()?)?;
        finish(&mut source)?;
        Ok(Self { header, data })
    }
}
