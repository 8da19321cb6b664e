//! The header, as a C compiler reads it, against the functions in `ffi.rs`.

use std::collections::BTreeSet;

/// Each function as its name, its parameters' types and its result, in one spelling.
fn signatures(source: &str) -> BTreeSet<String> {
    let source: String = source.split_whitespace().collect();
    let spellings =
        [("::std::os::raw::", ""), ("mrdct_transform", "Transform"), ("Option<&Transform>", "*constTransform")];
    let source = spellings.iter().fold(source, |source, (from, to)| source.replace(from, to));
    let signature = |text: &str| {
        let (name, rest) = text.split_once('(').unwrap();
        let (parameters, result) = rest.split_once(')').unwrap();
        let types: Vec<&str> =
            parameters.split(',').filter_map(|parameter| Some(parameter.split_once(':')?.1)).collect();
        format!("mrdct_{name}({}){}", types.join(","), result.split([';', '{']).next().unwrap())
    };
    source.split("fnmrdct_").skip(1).map(signature).collect()
}

#[test]
fn the_header_declares_the_functions_as_they_are_defined() {
    let header = bindgen::builder().header("../cpp_shim/mrdct.h").allowlist_function("mrdct_.*");
    let declared = signatures(&header.formatter(bindgen::Formatter::None).generate().unwrap().to_string());
    assert_eq!(declared, signatures(include_str!("../../core/src/ffi.rs")));
    assert!(declared.iter().any(|signature| signature.starts_with("mrdct_forward(")));
}
