//! Version 7.3: an HDF5 file whose attributes give MATLAB's classes. Axes are stored last to first.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hdf5_reader::group::Group;
use hdf5_reader::reference::read_object_references;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};
use memmap2::Mmap;

use crate::array::{Array, Precision, check_size};
use crate::binary::{Element, Entry, Kind, bad_index, index};
use crate::contents::{Contents, dense};
use crate::error::{Error, Result};
use crate::reader::{Options, Reader};
use crate::sparse;
use crate::variables::{Choice, Listing, Path};

const NUMERIC: [&str; 11] = [
    "double", "single", "logical", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32",
    "uint64",
];

fn damaged(error: hdf5_reader::error::Error) -> Error {
    Error::format(format!("the HDF5 file is damaged or cut off: {error}"))
}

struct Mapped(Arc<Mmap>);

impl AsRef<[u8]> for Mapped {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

#[derive(Clone)]
enum Node {
    Group(Arc<Group>),
    Dataset(Arc<Dataset>),
}

impl Node {
    fn members(group: &Group) -> Result<Vec<Self>> {
        let (groups, datasets) = group.members().map_err(damaged)?;
        let datasets = datasets.into_iter().map(|dataset| Self::Dataset(dataset.into()));
        Ok(datasets.chain(groups.into_iter().map(|group| Self::Group(group.into()))).collect())
    }

    fn name(&self) -> &str {
        match self {
            Self::Group(group) => group.name(),
            Self::Dataset(dataset) => dataset.name(),
        }
    }

    fn address(&self) -> u64 {
        match self {
            Self::Group(group) => group.address(),
            Self::Dataset(dataset) => dataset.address(),
        }
    }

    fn attribute(&self, name: &str) -> Option<Attribute> {
        match self {
            Self::Group(group) => group.attribute(name).ok(),
            Self::Dataset(dataset) => dataset.attribute(name).ok(),
        }
    }

    fn class(&self) -> Option<String> {
        self.attribute("MATLAB_class")?.read_string().ok()
    }

    fn number(&self, attribute: &str) -> Option<f64> {
        self.attribute(attribute)?.read_as_f64().ok()
    }

    fn is_empty(&self) -> bool {
        self.number("MATLAB_empty").is_some_and(|flag| flag != 0.0)
    }

    fn is_container(&self) -> bool {
        !self.is_empty() && matches!(self.class().as_deref(), Some("cell" | "struct"))
    }
}

fn dimensions(dataset: &Dataset) -> Vec<usize> {
    dataset.shape().iter().rev().map(|&len| len.try_into().unwrap_or(usize::MAX)).collect()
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
    let file = file.map_err(damaged)?;
    let top = Node::members(&file.root_group().map_err(damaged)?)?;
    if !bytes.starts_with(b"MATLAB") && top.iter().all(|node| node.class().is_none()) {
        let cause = "this HDF5 file is not MATLAB's, so its rows cannot be told from its columns";
        return Err(Error::format(format!("{cause}; save the matrix as .npy, or with save -v7")));
    }

    let mut tree = Tree {
        options: reader.options,
        address_size: file.superblock().offset_size,
        pool: top.iter().find(|node| node.name() == "#refs#").cloned(),
        pooled: HashMap::new(),
        entered: HashSet::new(),
    };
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
    let Choice { shape, place, .. } = listing.pick(reader)?;
    match &place {
        Node::Dataset(dataset) => load(reader, shape, dataset),
        Node::Group(group) => {
            load_sparse(reader, shape, group, place.class().as_deref() == Some("single"))
        }
    }
}

/// The walk through structures and cells.
struct Tree<'a> {
    options: &'a Options,
    address_size: u8,
    /// The group that holds all that cells refer to, until it is needed.
    pool: Option<Node>,
    /// Its members, by their addresses.
    pooled: HashMap<u64, Node>,
    /// Links may form a circle.
    entered: HashSet<u64>,
}

impl Tree<'_> {
    fn list(&mut self, listing: &mut Listing<'_, Node>, path: Path<'_>, node: Node) -> Result<()> {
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
                let ncols = starts.map_err(damaged)?.checked_sub(1).ok_or_else(bad_index)?;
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

    fn list_referred<'a>(
        &mut self,
        listing: &mut Listing<'_, Node>,
        references: &Dataset,
        path: impl Fn(usize, &[usize]) -> Path<'a>,
    ) -> Result<()> {
        if let Some(Node::Group(pool)) = self.pool.take() {
            self.pooled
                .extend(Node::members(&pool)?.into_iter().map(|node| (node.address(), node)));
        }
        let dimensions = dimensions(references);
        let addresses = read_object_references(&raw(self.options, references)?, self.address_size);
        for (at, address) in addresses.map_err(damaged)?.iter().enumerate() {
            let node = self.pooled.get(address).ok_or_else(bad_index)?.clone();
            self.list(listing, path(at, &dimensions), node)?;
        }
        Ok(())
    }
}

fn raw(options: &Options, dataset: &Dataset) -> Result<Vec<u8>> {
    options.check_room(dataset.raw_byte_len().map_err(damaged)? as u64)?;
    dataset.read_raw_bytes().map_err(damaged)
}

fn element(datatype: &Datatype) -> Result<Element> {
    let (kind, size, order) = match *datatype {
        Datatype::FloatingPoint { size: size @ (4 | 8), byte_order } => {
            (Kind::Float, size, byte_order)
        }
        Datatype::FixedPoint { size: size @ (1 | 2 | 4 | 8), signed, byte_order } => {
            (if signed { Kind::Signed } else { Kind::Unsigned }, size, byte_order)
        }
        Datatype::Enum { ref base, .. } => return element(base),
        _ => return Err(unknown_type()),
    };
    Ok(Element { kind, size: size.into(), big_endian: order == ByteOrder::BigEndian })
}

fn entry(dataset: &Dataset) -> Result<Entry> {
    let Datatype::Compound { size, fields } = dataset.dtype() else {
        return Ok(Entry { element: element(dataset.dtype())?, complex: false });
    };
    let [re, im] = &fields[..] else { return Err(unknown_type()) };
    let entry = Entry { element: element(&re.datatype)?, complex: true };
    let is_pair = (&*re.name, &*im.name) == ("real", "imag") && re.datatype == im.datatype;
    let is_packed = [re.byte_offset, im.byte_offset, *size].map(|bytes| bytes as usize)
        == [0, entry.element.size, entry.size()];
    if is_pair && is_packed { Ok(entry) } else { Err(unknown_type()) }
}

fn unknown_type() -> Error {
    Error::format("the array's entries have a type that MATLAB does not write")
}

fn load(reader: &mut Reader<'_>, shape: [usize; 2], dataset: &Dataset) -> Result<Contents> {
    let entry = entry(dataset)?;
    let Options { size_limit, numbers, .. } = *reader.options;
    if entry.is_native() {
        let mut array = Array::zeros(shape, entry.precision(), size_limit)?;
        dataset.read_raw_bytes_into(array.bytes_mut()).map_err(damaged)?;
        return Ok(Contents::Floats(array));
    }
    check_size(shape, entry.precision(), size_limit)?;
    let data = raw(reader.options, dataset)?;
    dense(reader, shape, true, entry.precision(), entry.decode(&data, numbers))
}

fn load_sparse(
    reader: &mut Reader<'_>,
    shape: [usize; 2],
    group: &Group,
    single: bool,
) -> Result<Contents> {
    let options = reader.options;
    let part = |name| group.dataset(name).map_err(damaged);
    let indices = |name| {
        let dataset = part(name)?;
        element(dataset.dtype())?.indices(&raw(options, &dataset)?)
    };
    let zeros = Precision { single, complex: false };
    check_size(shape, zeros, options.size_limit)?;
    let starts = indices("jc")?;
    // A matrix of zeros has neither rows nor values.
    if starts.iter().all(|&start| start == 0) {
        return Ok(Contents::Floats(Array::zeros(shape, zeros, options.size_limit)?));
    }
    let rows = indices("ir")?;
    let values = part("data")?;
    let (entry, data) = (entry(&values)?, raw(options, &values)?);
    let positions = sparse::positions(shape[1], &starts, &rows)?;
    sparse::assemble(
        reader,
        shape,
        entry.precision(),
        positions,
        entry.decode(&data, options.numbers),
    )
}
