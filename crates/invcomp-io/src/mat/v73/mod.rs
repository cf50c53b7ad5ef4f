//! Version 7.3: an HDF5 file whose attributes give MATLAB's classes. Axes are stored last to first.

mod arrays;
mod node;
mod tree;

use std::sync::Arc;

use hdf5_reader::{Hdf5File, OpenOptions};
use memmap2::Mmap;

use self::arrays::{load, load_sparse};
use self::node::{Node, unreadable};
use self::tree::Tree;
use crate::binary::unsigned;
use crate::contents::Contents;
use crate::error::{Error, Result};
use crate::reader::Reader;
use crate::variables::{Choice, Listing};

struct Mapped(Arc<Mmap>);

impl AsRef<[u8]> for Mapped {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

pub(super) fn read(
    reader: &mut Reader<'_>,
    bytes: &[u8],
    map: Option<&Arc<Mmap>>,
) -> Result<Contents> {
    let room = reader.options.room().try_into().unwrap_or(usize::MAX);
    let limits = OpenOptions::default()
        .with_max_chunk_bytes(room)
        .with_max_read_bytes(room)
        .with_chunk_cache_bytes(0);
    let file = match map {
        Some(map) => Hdf5File::from_owner(Mapped(Arc::clone(map)), limits),
        None => Hdf5File::from_bytes_with_options(bytes, limits),
    };
    let file = file.map_err(unreadable)?;
    let top = Node::members(&file.root_group().map_err(unreadable)?)?;
    if !bytes.starts_with(b"MATLAB") && top.iter().all(|node| node.class().is_none()) {
        let cause = "this HDF5 file is not MATLAB's, so its rows cannot be told from its columns";
        return Err(Error::format(format!("{cause}; save the matrix as .npy, or with save -v7")));
    }

    let mut tree = Tree::new(reader.options, file.superblock().offset_size, &top);
    let mut listing = Listing::new(reader.options);
    let mut containers = Vec::new();
    for node in top.into_iter().filter(|node| !node.name().starts_with('#')) {
        let path = listing.path(node.name());
        if node.is_container() {
            containers.push((path, node));
        } else {
            tree.list(&mut listing, path, node)?;
        }
    }
    listing.enter(containers, |listing, path, node| tree.list(listing, path.clone(), node))?;
    let notes = reader.notes.len();
    let Choice { shape, place, .. } = listing.pick(reader)?;

    let parts = match &place {
        Node::Group(group) => Node::members(group)?,
        Node::Dataset(_) => vec![place.clone()],
    };
    let offset =
        |part: &Node| file.superblock().base_address.saturating_add(part.address()) as usize;
    let misread: Vec<usize> =
        parts.iter().filter_map(|part| old_layout(bytes, offset(part))).collect();
    if !misread.is_empty() {
        reader.options.reserve(2 * bytes.len() as u64)?;
        let mut mended = bytes.to_vec();
        misread.into_iter().for_each(|version| mended[version] = 1);
        reader.notes.truncate(notes);
        return read(reader, &mended, None);
    }
    match &place {
        Node::Dataset(dataset) => load(reader, shape, dataset),
        Node::Group(group) => {
            load_sparse(reader, shape, group, place.class().as_deref() == Some("single"))
        }
    }
}

/// Where the object at this offset has the version of a layout message of version 2, as MATLAB wrote
/// them until 2008. hdf5-reader 0.13 misreads those, though they differ from version 1 in name alone.
fn old_layout(bytes: &[u8], object: usize) -> Option<usize> {
    const LAYOUT: u64 = 8;
    let number = |at: usize, len: usize| Some(unsigned(bytes.get(at..)?.get(..len)?, false));
    // A header of version 1 has 16 bytes. Each message then has eight, for its type and its length.
    number(object, 1).filter(|&version| version == 1)?;
    let mut at = object + 16;
    let end = at.checked_add(number(object + 8, 4)? as usize)?;
    while at < end && number(at, 2)? != LAYOUT {
        at += 8 + number(at + 2, 2)? as usize;
    }
    (at < end && number(at + 8, 1)? == 2).then_some(at + 8)
}
