//! Checking a list.

/// Checks every item, even after one has failed.
pub(super) fn each<'a, T, U>(items: &'a [T], check: impl FnMut(&'a T) -> Option<U>) -> Option<Vec<U>> {
    let checked: Vec<Option<U>> = items.iter().map(check).collect();
    checked.into_iter().collect()
}
