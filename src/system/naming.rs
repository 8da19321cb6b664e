//! File names for results, from the names that users gave.

use super::files::sha256;
use std::collections::HashSet;

/// Users' text as a part of a file name that every shell, browser and LaTeX takes as it is. Different texts give
/// different results: one that had to be changed gets a hash.
pub fn safe_name(text: &str) -> String {
    let keep = |c: char| if c.is_ascii_alphanumeric() || "-_+@.".contains(c) { c } else { '_' };
    let tail = text.rsplit('/').next().unwrap_or(text);
    let plain: String = tail.trim_start_matches(['-', '.']).chars().map(keep).take(60).collect();
    if plain == text && !text.is_empty() { plain } else { format!("{plain}_{}", &sha256(text)[..6]) }
}

/// Numbers the repeats, so that two inputs with one name stay apart. No repeat gets a name that another input has.
/// Case is ignored, as some file systems do.
pub fn distinct(names: impl IntoIterator<Item = String>) -> Vec<String> {
    let names: Vec<String> = names.into_iter().collect();
    let given: HashSet<String> = names.iter().map(|name| name.to_lowercase()).collect();
    let mut taken = HashSet::new();
    let mut free = |name: String| {
        let numbered =
            (2..).map(|number: u32| format!("{name}_{number}")).filter(|other| !given.contains(&other.to_lowercase()));
        [name.clone()]
            .into_iter()
            .chain(numbered)
            .find(|candidate| taken.insert(candidate.to_lowercase()))
            .unwrap_or_default()
    };
    names.into_iter().map(&mut free).collect()
}
