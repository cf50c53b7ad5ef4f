//! Sorting, from the largest on. Each type and comparison that `sort_by` meets is compiled anew, and at
//! length, so the crates share these.

/// Sorts the values.
pub fn sort_descending(values: &mut [f64]) {
    values.sort_unstable_by(|x, y| y.total_cmp(x));
}

/// The places of the values. Equals keep their order.
pub fn descending(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&i, &j| values[j].total_cmp(&values[i]));
    order
}

/// The items by their keys. Equals keep their order.
pub fn descending_by<T: Copy>(items: &[T], key: impl Fn(T) -> f64) -> Vec<T> {
    let keys: Vec<f64> = items.iter().map(|&item| key(item)).collect();
    descending(&keys).iter().map(|&at| items[at]).collect()
}
