//! Lists the arrays in structures and cells.

use std::collections::{HashMap, HashSet};

use hdf5_reader::group::Group;
use hdf5_reader::reference::read_object_references;
use hdf5_reader::{Dataset, Datatype};

use super::node::{Node, dimensions, raw, unreadable};
use crate::binary::{bad_index, index};
use crate::error::Result;
use crate::reader::Options;
use crate::variables::{Listing, Path};

const NUMERIC: [&str; 11] = [
    "double", "single", "logical", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32",
    "uint64",
];

pub(super) struct Tree<'a> {
    options: &'a Options,
    address_size: u8,
    /// The group that holds all that cells refer to, until it is needed.
    pool: Option<Node>,
    /// Its members, by their addresses.
    pooled: HashMap<u64, Node>,
    /// Links may form a circle.
    entered: HashSet<u64>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(options: &'a Options, address_size: u8, top: &[Node]) -> Self {
        let pool = top.iter().find(|node| node.name() == "#refs#").cloned();
        Self { options, address_size, pool, pooled: HashMap::new(), entered: HashSet::new() }
    }

    pub(super) fn list(
        &mut self,
        listing: &mut Listing<'_, Node>,
        path: Path<'_>,
        node: Node,
    ) -> Result<()> {
        let class = node.class().unwrap_or_default();
        if node.is_container() && (path.is_too_deep() || !self.entered.insert(node.address())) {
            return listing.other(&path, "nested too deeply");
        }
        match (&*class, &node) {
            _ if node.is_empty() => listing.other(&path, "empty"),
            ("cell", Node::Dataset(cells)) => {
                self.list_referred(listing, cells, |at, dimensions| path.cell(at, dimensions))
            }
            ("struct", Node::Group(group)) => self.list_fields(listing, &path, group),
            ("char", _) => listing.other(&path, "text"),
            (class, _) if !NUMERIC.contains(&class) => listing.object(&path),
            (_, Node::Dataset(dataset)) => listing.array(path, &dimensions(dataset), node),
            (_, Node::Group(group)) => {
                let nrows = index(node.number("MATLAB_sparse").ok_or_else(bad_index)?)?;
                let starts = group.dataset("jc").and_then(|starts| starts.num_elements());
                let ncols = starts.map_err(unreadable)?.checked_sub(1).ok_or_else(bad_index)?;
                listing.array(path, &[nrows, ncols as usize], node)
            }
        }
    }

    fn list_fields(
        &mut self,
        listing: &mut Listing<'_, Node>,
        path: &Path<'_>,
        group: &Group,
    ) -> Result<()> {
        for field in Node::members(group)? {
            let name = field.name();
            match &field {
                // An array of structures has, for each field, references with no class.
                Node::Dataset(values)
                    if field.class().is_none()
                        && matches!(values.dtype(), Datatype::Reference { .. }) =>
                {
                    self.list_referred(listing, values, |at, dimensions| {
                        path.element(at, dimensions).field(name)
                    })?;
                }
                _ => self.list(listing, path.element(0, &[]).field(name), field.clone())?,
            }
        }
        Ok(())
    }

    fn list_referred<'p>(
        &mut self,
        listing: &mut Listing<'_, Node>,
        references: &Dataset,
        path: impl Fn(usize, &[usize]) -> Path<'p>,
    ) -> Result<()> {
        if let Some(Node::Group(pool)) = self.pool.take() {
            self.pooled
                .extend(Node::members(&pool)?.into_iter().map(|node| (node.address(), node)));
        }
        let dimensions = dimensions(references);
        let addresses = read_object_references(&raw(self.options, references)?, self.address_size);
        for (at, address) in addresses.map_err(unreadable)?.iter().enumerate() {
            let node = self.pooled.get(address).ok_or_else(bad_index)?.clone();
            self.list(listing, path(at, &dimensions), node)?;
        }
        Ok(())
    }
}
