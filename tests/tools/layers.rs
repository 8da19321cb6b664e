use crate::common::ROOT;

/// From the bottom. A module may import only from those before it.
const LAYERS: [&str; 19] = [
    "error",
    "text",
    "transform",
    "kernel",
    "handle",
    "ffi",
    "lists",
    "system",
    "media",
    "metrics",
    "render",
    "hm",
    "sweep",
    "images",
    "hardware",
    "search",
    "report",
    "study",
    "cli",
];

#[test]
fn no_module_imports_from_a_layer_above_it() {
    let layer = |name: &str| {
        let name = [("Error", "error"), ("Transform", "handle")]
            .iter()
            .find(|alias| alias.0 == name)
            .map_or(name, |alias| alias.1);
        LAYERS.iter().position(|&layer| layer == name).unwrap_or_else(|| panic!("{name} is in no layer"))
    };
    let import = regex_lite::Regex::new(r"\bcrate::(\w+|\{[^;]*)").unwrap();
    let (source, mut imports) = (std::path::Path::new(ROOT).join("src"), 0);
    for entry in walkdir::WalkDir::new(&source)
        .into_iter()
        .flatten()
        .filter(|entry| entry.path().extension().is_some_and(|e| e == "rs"))
    {
        let module = entry.path().strip_prefix(&source).unwrap().to_str().unwrap().split(['/', '.']).next().unwrap();
        let text = std::fs::read_to_string(entry.path()).unwrap();
        for found in import.captures_iter(&text) {
            for name in found[1].trim_matches(['{', '}']).split(',').map(|path| path.trim().split("::").next().unwrap())
            {
                assert!(layer(name) <= layer(module), "{} imports {name}", entry.path().display());
                imports += 1;
            }
        }
        let prints = text.contains("println!") || text.contains("stdout()") || text.contains("stderr()");
        assert!(!prints || module == "cli", "{} prints", entry.path().display());
    }
    assert!(imports > 100);
}
