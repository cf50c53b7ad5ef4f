//! A group or a dataset, with the attributes that MATLAB gives it.

use std::sync::Arc;

use hdf5_reader::error::Error as Hdf5Error;
use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, Dataset};

use crate::error::{Error, Result};
use crate::reader::Options;

/// Why the HDF5 library could not go on.
pub(super) fn unreadable(error: Hdf5Error) -> Error {
    let mut cause = &error;
    while let Hdf5Error::Context { source, .. } = cause {
        cause = source;
    }
    Error::format(match cause {
        Hdf5Error::ResourceLimit(what) => {
            format!("the HDF5 file is too large to read ({what}); --max-size sets the limit")
        }
        Hdf5Error::UnsupportedFilter(name) => format!(
            "the array is packed with an HDF5 filter that invcomp lacks ({name}); save it with gzip or no compression"
        ),
        _ => format!("the HDF5 file is damaged or cut off: {error}"),
    })
}

#[derive(Clone)]
pub(super) enum Node {
    Group(Arc<Group>),
    Dataset(Arc<Dataset>),
}

impl Node {
    pub(super) fn members(group: &Group) -> Result<Vec<Self>> {
        let (groups, datasets) = group.members().map_err(unreadable)?;
        let datasets = datasets.into_iter().map(|dataset| Self::Dataset(dataset.into()));
        Ok(datasets.chain(groups.into_iter().map(|group| Self::Group(group.into()))).collect())
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Self::Group(group) => group.name(),
            Self::Dataset(dataset) => dataset.name(),
        }
    }

    pub(super) fn address(&self) -> u64 {
        match self {
            Self::Group(group) => group.address(),
            Self::Dataset(dataset) => dataset.address(),
        }
    }

    pub(super) fn attribute(&self, name: &str) -> Option<Attribute> {
        match self {
            Self::Group(group) => group.attribute(name).ok(),
            Self::Dataset(dataset) => dataset.attribute(name).ok(),
        }
    }

    pub(super) fn class(&self) -> Option<String> {
        self.attribute("MATLAB_class")?.read_string().ok()
    }

    pub(super) fn number(&self, attribute: &str) -> Option<f64> {
        self.attribute(attribute)?.read_as_f64().ok()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.number("MATLAB_empty").is_some_and(|flag| flag != 0.0)
    }

    pub(super) fn is_container(&self) -> bool {
        !self.is_empty() && matches!(self.class().as_deref(), Some("cell" | "struct"))
    }
}

pub(super) fn dimensions(dataset: &Dataset) -> Vec<usize> {
    dataset.shape().iter().rev().map(|&len| len.try_into().unwrap_or(usize::MAX)).collect()
}

pub(super) fn raw(options: &Options, dataset: &Dataset) -> Result<Vec<u8>> {
    options.check_room(dataset.raw_byte_len().map_err(unreadable)? as u64)?;
    dataset.read_raw_bytes().map_err(unreadable)
}
