//! The entries of a dense or a sparse array.

use hdf5_reader::group::Group;
use hdf5_reader::{ByteOrder, Dataset, Datatype};

use super::node::{raw, unreadable};
use crate::array::{Array, Precision, check_size};
use crate::binary::{Element, Entry, Kind};
use crate::contents::{Builder, Contents, dense};
use crate::error::{Error, Result};
use crate::reader::{Options, Reader};
use crate::sparse;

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

pub(super) fn load(
    reader: &mut Reader<'_>,
    shape: [usize; 2],
    dataset: &Dataset,
) -> Result<Contents> {
    let entry = entry(dataset)?;
    let Options { size_limit, numbers, .. } = *reader.options;
    if entry.is_native() {
        let mut array = Array::zeros(shape, entry.precision(), size_limit)?;
        dataset.read_raw_bytes_into(array.bytes_mut()).map_err(unreadable)?;
        return Ok(Contents::Floats(array));
    }
    check_size(shape, entry.precision(), size_limit)?;
    let data = raw(reader.options, dataset)?;
    dense(reader, shape, true, entry.precision(), entry.decode(&data, numbers))
}

pub(super) fn load_sparse(
    reader: &mut Reader<'_>,
    shape: [usize; 2],
    group: &Group,
    single: bool,
) -> Result<Contents> {
    let options = reader.options;
    let part = |name| group.dataset(name).map_err(unreadable);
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
    let entry = entry(&values)?;
    let data = raw(options, &values)?;
    let positions = sparse::positions(shape[1], &starts, &rows)?;
    let builder = Builder::new(options, shape, entry.precision())?;
    sparse::assemble(reader, builder, positions, entry.decode(&data, options.numbers))
}
