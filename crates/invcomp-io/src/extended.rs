//! NumPy's `longdouble`. Its file gives the size alone, so the layout is found from the entries.

use invcomp_traits::{Integer, Rational};

use crate::error::{Error, Result, ensure};
use crate::reader::Reader;
use crate::value::{Numbers, Real};

const BIAS: i32 = 16383;
const SPECIAL: i32 = 0x7fff;

/// A sign, 15 bits of exponent, and a significand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extended {
    /// 64 bits of significand, with the leading one. The rest is padding that may hold anything.
    X87,
    /// 112 bits of significand, without it.
    Quadruple,
}

struct Fields {
    negative: bool,
    /// With its bias.
    exponent: i32,
    /// With its leading bit.
    significand: u128,
}

fn bits(bytes: &[u8], big_endian: bool) -> u128 {
    let push = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

/// Whether these may be PowerPC's pair of doubles, the second a correction to the first.
fn is_pair_of_doubles(bits: u128, big_endian: bool) -> bool {
    let halves = [bits as u64, (bits >> 64) as u64].map(f64::from_bits);
    let [high, low] = if big_endian { [halves[1], halves[0]] } else { halves };
    !high.is_subnormal() && !low.is_subnormal() && high + low == high
}

impl Extended {
    /// The layout of these numbers, of `size` bytes each. Notes whether a double rounds them.
    pub(crate) fn of(
        reader: &mut Reader<'_>,
        data: &[u8],
        size: usize,
        big_endian: bool,
    ) -> Result<Self> {
        let all = || data.chunks_exact(size).map(|bytes| bits(bytes, big_endian));
        let fields = |layout: Self| all().map(move |bits| layout.fields(bits));
        let is_blank = |layout| fields(layout).all(|x| x.exponent == 0 && x.significand == 0);
        let is_normal = |layout: Self| fields(layout).all(|x| layout.is_normal_or_zero(&x));
        let is_moderate =
            |layout| fields(layout).all(|x| x.significand == 0 || (x.exponent - BIAS).abs() < 1100);
        // Short quadruples leave blank all that x87 reads.
        let x87 = is_normal(Self::X87) && !is_blank(Self::X87);
        let layout = match (x87, size == 16 && is_normal(Self::Quadruple)) {
            _ if size == 16
                && !is_blank(Self::X87)
                && all().all(|x| is_pair_of_doubles(x, big_endian)) =>
            {
                None
            }
            (false, false) => is_blank(Self::X87).then_some(Self::X87),
            (true, false) => Some(Self::X87),
            (false, true) => Some(Self::Quadruple),
            (true, true) => match (is_moderate(Self::X87), is_moderate(Self::Quadruple)) {
                (true, false) => Some(Self::X87),
                (false, true) => Some(Self::Quadruple),
                _ => None,
            },
        };
        let advice = "save it as float64 or complex128";
        let layout = layout.ok_or_else(|| {
            Error::format(format!("it is not clear how this longdouble is laid out; {advice}"))
        })?;
        if reader.options.numbers == Numbers::Rounded {
            layout.check_rounding(reader, all())?;
        }
        Ok(layout)
    }

    fn check_rounding(
        self,
        reader: &mut Reader<'_>,
        all: impl Iterator<Item = u128>,
    ) -> Result<()> {
        let mut is_rounded = false;
        for bits in all {
            let (x, is_exact) = self.nearest(&self.fields(bits));
            ensure(
                is_exact || (x.is_finite() && x != 0.0),
                "an entry is out of the range of double precision; --exact keeps it",
            )?;
            is_rounded |= !is_exact;
        }
        let note = "extended precision was rounded to double precision; --exact keeps it";
        reader.notes.extend(is_rounded.then(|| note.into()));
        Ok(())
    }

    /// The bits after the binary point.
    fn fraction_bits(self) -> i32 {
        match self {
            Self::X87 => 63,
            Self::Quadruple => 112,
        }
    }

    fn fields(self, bits: u128) -> Fields {
        let stored = if self == Self::X87 { 64 } else { 112 };
        let exponent = (bits >> stored) as i32 & SPECIAL;
        let implied = u128::from(self == Self::Quadruple && exponent != 0) << stored;
        Fields {
            negative: bits >> (stored + 15) & 1 == 1,
            exponent,
            significand: implied | bits & ((1 << stored) - 1),
        }
    }

    fn is_normal_or_zero(self, x: &Fields) -> bool {
        match x.exponent {
            0 => x.significand == 0,
            _ => x.significand >> self.fraction_bits() == 1,
        }
    }

    /// The power of two that the significand counts.
    fn unit(self, x: &Fields) -> i32 {
        x.exponent.max(1) - BIAS - self.fraction_bits()
    }

    /// The nearest double, and whether that is the number itself.
    fn nearest(self, x: &Fields) -> (f64, bool) {
        let sign = if x.negative { -1.0 } else { 1.0 };
        match self.unit(x) {
            _ if x.exponent == SPECIAL && x.significand.is_power_of_two() => {
                (sign * f64::INFINITY, true)
            }
            _ if x.exponent == SPECIAL => (f64::NAN, true),
            _ if x.significand == 0 => (sign * 0.0, true),
            // Scaling is exact here.
            unit @ -900..=900 => {
                let rounded = x.significand as f64;
                (sign * rounded * 2f64.powi(unit), rounded as u128 == x.significand)
            }
            _ => {
                let exact = self.exact(x);
                (exact.to_f64(), Rational::from_f64(exact.to_f64()) == Some(exact))
            }
        }
    }

    fn exact(self, x: &Fields) -> Rational {
        let unit = self.unit(x);
        let power = Rational::from(num_traits::pow(Integer::from(2), unit.unsigned_abs() as usize));
        let significand = Rational::from(x.significand);
        let size = if unit < 0 { significand / power } else { significand * power };
        if x.negative { -size } else { size }
    }

    pub(crate) fn decode(self, bytes: &[u8], big_endian: bool, numbers: Numbers) -> Real {
        let x = self.fields(bits(bytes, big_endian));
        match self.nearest(&x) {
            (_, false) if numbers != Numbers::Rounded => Real::Exact(Box::new(self.exact(&x))),
            (nearest, _) => Real::Float(nearest),
        }
    }
}
