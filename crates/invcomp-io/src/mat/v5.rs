//! Versions 5 to 7: arrays, and the structures and cells that hold them.

use super::elements::{
    CELL_CLASS, COMPLEX_FLAG, Elements, Header, LOGICAL_FLAG, MAX_FIELD, OBJECT_CLASS,
    SINGLE_CLASS, SPARSE_CLASS, STRUCT_CLASS, TEXT_CLASS, UINT64_CLASS, Variable,
};
use super::parts::combine;
use crate::array::{Precision, check_size, element_count};
use crate::binary::{Element, Kind, bad_index};
use crate::contents::{Builder, Contents, dense};
use crate::error::{Result, ensure};
use crate::reader::Reader;
use crate::sparse;
use crate::value::{Numbers, Value};
use crate::variables::{Choice, Listing, Path};

/// The most bytes of field names in one structure.
const MAX_NAMES: u64 = 1 << 22;

/// Where an array starts.
struct Place<'a> {
    variable: Variable<'a>,
    position: u64,
}

pub(super) fn read(
    reader: &mut Reader<'_>,
    mut bytes: &[u8],
    big_endian: bool,
) -> Result<Contents> {
    let mut listing = Listing::new(reader.options);
    let mut containers = Vec::new();
    while !bytes.is_empty() {
        let variable = Variable::split_off(&mut bytes, big_endian)?;
        let header = variable.open()?.header()?;
        let path = listing.path(&header.name);
        match header.class() {
            // MATLAB keeps the data of objects in a variable without a name.
            _ if header.name.is_empty() => {}
            CELL_CLASS..=OBJECT_CLASS => containers.push((path, variable)),
            _ => list(&mut listing, path, &header, Place { variable, position: 0 })?,
        }
    }
    listing.enter(containers, |listing, path, variable| {
        let mut elements = variable.open()?;
        let header = elements.header()?;
        list_members(listing, path, &header, variable, &mut elements)?;
        elements.finish()
    })?;

    let Choice { shape, place: Place { variable, position }, .. } = listing.pick(reader)?;
    let mut elements = variable.open()?;
    elements.seek(position)?;
    let contents = load(reader, shape, &mut elements)?;
    // A container was read to its end when it was listed.
    if position == 0 {
        elements.finish()?;
    }
    Ok(contents)
}

/// Lists an array without entering it.
fn list<'a>(
    listing: &mut Listing<'_, Place<'a>>,
    path: Path<'_>,
    header: &Header,
    place: Place<'a>,
) -> Result<()> {
    match header.class() {
        SPARSE_CLASS..=UINT64_CLASS => listing.array(path, &header.dimensions, place),
        TEXT_CLASS => listing.other(&path, "text"),
        CELL_CLASS..=OBJECT_CLASS => listing.other(&path, "nested too deeply"),
        _ => listing.object(&path),
    }
}

fn list_members<'a>(
    listing: &mut Listing<'_, Place<'a>>,
    path: &Path<'_>,
    container: &Header,
    variable: Variable<'a>,
    elements: &mut Elements<'_>,
) -> Result<()> {
    let dimensions = &container.dimensions;
    let fields = match container.class() {
        CELL_CLASS => None,
        class => Some(field_names(class, elements)?),
    };
    let count = element_count(dimensions).saturating_mul(fields.as_ref().map_or(1, Vec::len));
    if count == 0 {
        return listing.other(path, "empty");
    }
    for at in 0..count {
        let path = match &fields {
            None => path.cell(at, dimensions),
            Some(names) => {
                path.element(at / names.len(), dimensions).field(&names[at % names.len()])
            }
        };
        let extent = elements.member()?;
        if extent.is_empty() {
            listing.other(&path, "empty")?;
            continue;
        }
        let header = elements.header()?;
        if (CELL_CLASS..=OBJECT_CLASS).contains(&header.class()) && !path.is_too_deep() {
            list_members(listing, &path, &header, variable, elements)?;
        } else {
            list(listing, path, &header, Place { variable, position: extent.start })?;
        }
        elements.seek(extent.end)?;
    }
    Ok(())
}

/// An object of the old kind is a structure with the name of its class before the fields.
fn field_names(class: u32, elements: &mut Elements<'_>) -> Result<Vec<String>> {
    if class != STRUCT_CLASS {
        elements.next(MAX_FIELD)?;
    }
    let width = *elements.indices(MAX_FIELD)?.first().ok_or_else(bad_index)?;
    let (_, names) = elements.next(MAX_NAMES)?;
    let name = |padded: &[u8]| {
        let name = padded.split(|&byte| byte == 0).next().unwrap_or_default();
        String::from_utf8_lossy(name).into()
    };
    Ok(names.chunks(width.clamp(1, MAX_FIELD as usize)).map(name).collect())
}

fn load(
    reader: &mut Reader<'_>,
    shape: [usize; 2],
    elements: &mut Elements<'_>,
) -> Result<Contents> {
    let header = elements.header()?;
    if header.class() == SPARSE_CLASS {
        return load_sparse(reader, shape, &header, elements);
    }
    let complex = header.flags & COMPLEX_FLAG != 0;
    let precision = Precision { single: header.class() == SINGLE_CLASS, complex };
    check_size(shape, precision, reader.options.size_limit)?;
    let count = shape[0] * shape[1];
    let parts = Parts::read(elements, &header, 8 * count as u64 + MAX_FIELD, count)?;
    ensure(parts.0.iter().all(|(element, data)| data.len() / element.size == count), DISAGREE)?;
    dense(reader, shape, true, precision, parts.values(reader.options.numbers))
}

fn load_sparse(
    reader: &mut Reader<'_>,
    shape: [usize; 2],
    header: &Header,
    elements: &mut Elements<'_>,
) -> Result<Contents> {
    let complex = header.flags & COMPLEX_FLAG != 0;
    check_size(shape, Precision { single: true, complex }, reader.options.size_limit)?;
    // There may be room for more entries than the matrix has places.
    let most = (8 * (shape[0] * shape[1]) as u64 + MAX_FIELD).max(reader.options.size_limit / 4);
    let rows = elements.indices(most)?;
    let starts = elements.indices(most)?;
    let positions = sparse::positions(shape[1], &starts, &rows)?;
    let parts = Parts::read(elements, header, most, starts[shape[1]])?;
    // The class says only that it is sparse, so the type of the entries gives the precision.
    let precision =
        Precision { single: parts.0.iter().all(|(element, _)| element.is_single()), complex };
    let builder = Builder::new(reader.options, shape, precision)?;
    sparse::assemble(reader, builder, positions, parts.values(reader.options.numbers))
}

const DISAGREE: &str = "the file is damaged: an array's size and entries disagree";

/// The real parts, and the imaginary ones if there are any.
struct Parts(Vec<(Element, Vec<u8>)>);

impl Parts {
    /// Each part has at least `count` numbers, in at most `most` bytes.
    fn read(elements: &mut Elements<'_>, header: &Header, most: u64, count: usize) -> Result<Self> {
        let mut parts = vec![elements.next(most)?];
        if header.flags & COMPLEX_FLAG != 0 {
            parts.push(elements.next(most)?);
        }
        for (element, data) in &mut parts {
            // MATLAB writes a sparse logical matrix as bytes, whatever the tag says.
            if header.flags & LOGICAL_FLAG != 0 && data.len() / element.size < count {
                *element = Element { kind: Kind::Unsigned, size: 1, ..*element };
            }
            ensure(data.len() / element.size >= count, DISAGREE)?;
        }
        Ok(Self(parts))
    }

    fn values(&self, numbers: Numbers) -> impl Iterator<Item = Value> {
        let mut parts = self.0.iter().map(|(element, data)| element.decode(data, numbers));
        combine(parts.next().into_iter().flatten(), parts.next().into_iter().flatten())
    }
}
