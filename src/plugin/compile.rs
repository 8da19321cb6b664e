//! From a plugin's C or C++ file to its shared library, with the user's compiler.

use super::name::{Language, PluginName};
use crate::hm::embedded;
use crate::system::files::{self, At};
use crate::system::{Progress, Usage, process};
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const MAX_LIBRARY_BYTES: u64 = 256 << 20;
/// A manifest holds each source in full.
const MAX_SOURCE_BYTES: u64 = 16 << 20;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Source {
    /// Relative to the deepest folder that holds all the plugin's sources.
    pub path: String,
    pub text: String,
}

/// The library, and the sources that it was compiled from.
pub fn library(name: &PluginName, progress: &dyn Progress) -> Result<(Vec<u8>, Vec<Source>)> {
    let path = name.path.canonicalize().at(&name.path)?;
    if name.language == Language::Compiled {
        return Ok((files::read_limited(&path, MAX_LIBRARY_BYTES)?, Vec::new()));
    }
    let source = files::read_limited(&path, MAX_SOURCE_BYTES)?;
    ensure!(!source.contains(&0), "{}: a compiler cannot read this file; save it as UTF-8 text", name.path.display());

    let scratch = tempfile::tempdir()?;
    for (header, bytes) in embedded::PUBLIC_HEADERS {
        files::write(&scratch.path().join(header), bytes)?;
    }
    let (library, dependencies) = (scratch.path().join("plugin.so"), scratch.path().join("plugin.d"));
    let mut command = compiler(name, scratch.path())?;
    command.args(["-shared", "-lm", "-MMD", "-MT", "plugin", "-MF"]).arg(&dependencies).arg("-o").arg(&library);
    let output = process::finished(&mut command).context("a plugin needs a compiler; CC and CXX choose another")?;
    let messages = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{name} does not compile:\n{}", messages.trim_end());
    if !messages.trim().is_empty() {
        progress.note(messages.trim_end());
    }

    let ours = scratch.path().canonicalize()?;
    let mut paths = included(&files::read_lossy(&dependencies)?)?;
    paths.retain(|path| !path.starts_with(&ours));
    let sources = read_sources(&paths)?;
    check_macros(name, &sources, scratch.path())?;
    Ok((fs::read(&library).at(&library)?, sources))
}

/// With the source, its macros, and the flags of the environment. `headers` is the folder with mrdct's own.
fn compiler(name: &PluginName, headers: &Path) -> Result<Command> {
    let mut build = cc::Build::new();
    // Outside a build script, cc must be told what Cargo would tell it, and must print nothing for Cargo.
    build.host(env!("TARGET")).target(env!("TARGET")).out_dir(headers).opt_level(2).debug(false);
    build.cargo_metadata(false).cargo_warnings(false).cargo_debug(false).shell_escaped_flags(true);
    build.cpp(name.language == Language::Cpp).pic(true).warnings(true).extra_warnings(false);
    // Without a return value, whether a block was done would be left to chance.
    build.flags(["-ffp-contract=off", "-Werror=return-type"]);
    if name.language == Language::C {
        build.flag("-Werror=implicit-function-declaration");
    }
    let mut command = build.try_get_compiler()?.to_command();
    command.arg("-I").arg(headers);
    command.args(name.macros.iter().map(|(name, value)| format!("-D{name}={value}")));
    // So that a name with a dash in front is no option.
    command.arg(Path::new(".").join(&name.path));
    Ok(command)
}

/// The files in a rule for make, as the compiler writes it with -MMD.
fn included(rule: &str) -> Result<Vec<PathBuf>> {
    let (_, list) = rule.split_once(':').context("the compiler listed no sources")?;
    let list = list.replace("\\\n", " ").replace("\\ ", "\0").replace("\\#", "#").replace("$$", "$");
    let paths = list.split_whitespace().map(|word| PathBuf::from(word.replace('\0', " ")));
    paths.map(|path| path.canonicalize().at(&path)).collect()
}

fn read_sources(paths: &[PathBuf]) -> Result<Vec<Source>> {
    let first = paths.first().context("the compiler listed no sources")?;
    let holds_all = |folder: &&Path| paths.iter().all(|path| path.starts_with(folder));
    let root = first.ancestors().skip(1).find(holds_all).unwrap_or(Path::new("/"));
    let read = |path: &PathBuf| {
        let text = files::read_text(path, MAX_SOURCE_BYTES)?;
        Ok(Source { path: path.strip_prefix(root)?.to_string_lossy().into_owned(), text })
    };
    paths.iter().map(read).collect()
}

/// A macro that is misspelt, or that the source defines again, would give the default's figures under another name.
fn check_macros(name: &PluginName, sources: &[Source], headers: &Path) -> Result<()> {
    if name.macros.is_empty() {
        return Ok(());
    }
    let definitions = process::output(compiler(name, headers)?.args(["-E", "-dM"]))?;
    let without_spaces = |text: &str| text.split_whitespace().collect::<String>();
    for (macro_name, value) in &name.macros {
        let mut words = sources.iter().flat_map(|source| source.text.split(|c: char| !c.is_alphanumeric() && c != '_'));
        if !words.any(|word| word == macro_name) {
            bail!(Usage(format!("{name}: its source never uses the macro {macro_name}")));
        }
        let start = format!("#define {macro_name} ");
        let last_value = definitions.lines().find_map(|line| line.strip_prefix(&start));
        ensure!(
            last_value.is_none_or(|last| without_spaces(last) == without_spaces(value)),
            "{name}: its source defines {macro_name} again, so {value} would have no effect. Put that #define between \
             #ifndef {macro_name} and #endif"
        );
    }
    Ok(())
}
