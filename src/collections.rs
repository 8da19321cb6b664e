//! What the standard library lacks on sequences: unique items, a mean, and a shortened list.

use std::borrow::Borrow;

/// The first of each item.
pub fn unique<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    unique_by(items, T::eq)
}

/// The first of each group of items that count as the same.
pub fn unique_by<T>(items: impl IntoIterator<Item = T>, is_same: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.iter().any(|known| is_same(known, &item)) {
            seen.push(item);
        }
    }
    seen
}

/// `None` if there are no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0u32), |(sum, count), value| (sum + value, count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

/// For a message: the first `shown` names, with dots for any others.
pub fn abridged(names: &[impl Borrow<str>], shown: usize) -> String {
    names[..names.len().min(shown)].join(", ") + if names.len() > shown { ", ..." } else { "" }
}
