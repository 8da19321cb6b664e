//! The direction of imports, read from the source text.

use crate::common::ROOT;
use regex_lite::{Captures, Regex};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// From the bottom. A module may import only from those before it.
const LAYERS: [&str; 21] = [
    "error",
    "text",
    "transform",
    "kernel",
    "spec",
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
    "bindings",
    "cli",
];

/// Each file's text without comments and tests, by its module's path, such as `hm::build`.
type Sources = BTreeMap<String, String>;

fn sources() -> Sources {
    let root = Path::new(ROOT).join("src");
    let comment = Regex::new("//.*").unwrap();
    let read = |entry: walkdir::DirEntry| {
        let name = entry.path().strip_prefix(&root).unwrap().to_str()?.strip_suffix(".rs")?;
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let code = comment.replace_all(text.split("#[cfg(test)]\nmod tests {").next()?, "").into_owned();
        let is_module = !name.contains("tests") && name != "lib" && name != "main";
        is_module.then(|| (name.trim_end_matches("/mod").replace('/', "::"), code))
    };
    walkdir::WalkDir::new(&root).into_iter().flatten().filter_map(read).collect()
}

/// `a::{b, c}` becomes `a::b, a::c`.
fn without_braces(code: &str) -> String {
    let braces = Regex::new(r"((?:\w+::)+)\{([^{}]*)\}").unwrap();
    let spell_out = |found: &Captures| {
        let items = found[2].split(',').map(str::trim).filter(|item| !item.is_empty());
        items.map(|item| format!("{}{item}", &found[1])).collect::<Vec<String>>().join(", ")
    };
    let mut code = code.to_owned();
    while braces.is_match(&code) {
        code = braces.replace_all(&code, spell_out).into_owned();
    }
    code
}

/// The file that a path in `module` leads into, if it is one of ours.
fn target(module: &str, path: &str, sources: &Sources) -> Option<String> {
    let path = path.replace("crate::Error", "crate::error").replace("crate::Transform", "crate::handle");
    let mut place: Vec<&str> = module.split("::").collect();
    for step in path.split("::") {
        match step {
            "crate" => place.clear(),
            "super" => drop(place.pop()),
            _ if sources.contains_key(&[&place[..], &[step]].concat().join("::")) => place.push(step),
            _ => break,
        }
    }
    Some(place.join("::")).filter(|found| found != module && sources.contains_key(found))
}

fn imports(sources: &Sources) -> BTreeMap<&str, BTreeSet<String>> {
    let path = Regex::new(r"\w+(?:::\w+)+").unwrap();
    let of_file = |module: &str, code: &str| {
        path.find_iter(&without_braces(code)).filter_map(|found| target(module, found.as_str(), sources)).collect()
    };
    sources.iter().map(|(module, code)| (module.as_str(), of_file(module, code))).collect()
}

/// The files that are in a circle, or between two.
fn circles(sources: &Sources) -> Vec<&str> {
    let mut left = imports(sources);
    loop {
        let is_at_an_end = |module: &&&str| {
            left[**module].iter().all(|import| !left.contains_key(import.as_str()))
                || left.values().all(|imports| !imports.contains(**module))
        };
        let Some(&end) = left.keys().find(is_at_an_end) else { return left.into_keys().collect() };
        left.remove(end);
    }
}

#[test]
fn no_module_imports_from_a_layer_above_it_and_only_cli_prints() {
    let layer = |module: &str| {
        let name = module.split("::").next().unwrap();
        LAYERS.iter().position(|&layer| layer == name).unwrap_or_else(|| panic!("{name} is in no layer"))
    };
    let sources = sources();
    let imports = imports(&sources);
    for (module, code) in &sources {
        for import in &imports[module.as_str()] {
            assert!(layer(import) <= layer(module), "{module} imports {import}");
        }
        let is_for_the_terminal = ["println!", "stdout()", "stderr()", "clap::"].iter().any(|sign| code.contains(sign));
        assert!(!is_for_the_terminal || layer(module) == layer("cli"), "{module} prints, or parses arguments");
    }
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 500);
}

#[test]
fn no_files_import_each_other() {
    let mut sources = sources();
    assert_eq!(circles(&sources), [""; 0]);

    // The check finds a circle of two files, and one that passes through a third.
    *sources.get_mut("hm::pgo").unwrap() += "use super::{build::Hm, patch};";
    assert_eq!(circles(&sources), ["hm::build", "hm::pgo"]);
    *sources.get_mut("hm::build_tree").unwrap() += "fn f() { crate::hm::build::g() }";
    assert_eq!(circles(&sources), ["hm::build", "hm::build_tree", "hm::own", "hm::pgo"]);
}
