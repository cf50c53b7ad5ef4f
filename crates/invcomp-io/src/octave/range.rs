//! `base:step:limit`, which is saved as those three numbers.

use crate::text::{Fields, Style};
use crate::value::{Real, Value};

/// A row of evenly spaced numbers.
pub(super) struct Range {
    base: f64,
    limit: f64,
    step: f64,
    pub(super) count: usize,
}

impl Range {
    pub(super) fn of(mut fields: Fields<'_>) -> Option<Self> {
        let mut next = || Some(fields.real(Style::PLAIN).ok()?.to_f64());
        let base = next()?;
        let limit = next()?;
        let step = next()?;
        // With no step, the count stands in the place of the limit.
        if step == 0.0 {
            return Some(Self { base, limit: base, step, count: limit as usize });
        }
        // Octave counts a last element that misses the limit by rounding alone.
        let is_close = |a: f64, b: f64| (a - b).abs() <= 3.0 * f64::EPSILON * a.abs().max(b.abs());
        let lengths = (limit - base + step) / step;
        let nearest = lengths.round();
        let reaches = is_close(lengths, nearest) || is_close(base + (nearest - 1.0) * step, limit);
        let count = if reaches { nearest } else { lengths.floor() };
        Some(Self { base, limit, step, count: count as usize })
    }

    pub(super) fn values(&self) -> impl Iterator<Item = Value> {
        (0..self.count).map(|at| {
            let x = self.base + at as f64 * self.step;
            Real::Float(if self.step > 0.0 { x.min(self.limit) } else { x.max(self.limit) }).into()
        })
    }
}
