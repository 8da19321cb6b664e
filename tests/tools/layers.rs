//! The direction of imports between the tools' modules. The core is a crate of its own, so it cannot import them.

use crate::common::ROOT;
use regex_lite::Regex;

/// From the bottom. A module may import only from those before it.
const LAYERS: [&str; 15] = [
    "collections",
    "system",
    "media",
    "metrics",
    "render",
    "hm",
    "plugin",
    "sweep",
    "images",
    "hardware",
    "search",
    "report",
    "experiments",
    "bindings",
    "cli",
];

#[test]
fn no_module_imports_from_a_layer_above_it() {
    let import = Regex::new(r"crate::(\w+|\{[^}]*\})").unwrap();
    let word = Regex::new(r"\w+").unwrap();
    let mut checked = 0;
    for (level, layer) in LAYERS.iter().enumerate() {
        let entries = walkdir::WalkDir::new(format!("{ROOT}/src/{layer}")).into_iter().flatten();
        for entry in entries.filter(|entry| entry.path().extension().is_some_and(|extension| extension == "rs")) {
            let code = std::fs::read_to_string(entry.path()).unwrap();
            for module in import.find_iter(&code).flat_map(|found| word.find_iter(found.as_str())) {
                assert!(!LAYERS[level + 1..].contains(&module.as_str()), "{entry:?} imports {}", module.as_str());
                checked += 1;
            }
        }
    }
    assert!(checked > 500);
}
