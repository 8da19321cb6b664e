//! `mrdct plugin`.

use super::terminal::print;
use crate::hm::embedded;
use crate::plugin::name::{Language, PluginName};
use crate::plugin::{self, TEMPLATE};
use crate::system::files::{self, At};
use crate::system::process::quote;
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a short, working plugin to edit
    New {
        /// The new .c, .cc or .cpp file
        file: PathBuf,
    },
    /// Compile a plugin, to run the patched HM by hand. A sweep compiles it itself
    Build {
        /// The C or C++ file, and any macros to define
        #[arg(value_name = "FILE[:NAME=VALUE]...")]
        source: String,
        /// The library to write [default: FILE with the extension .so]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Print mrdct_plugin.h, with the interface and its rules
    Header,
}

pub fn run(command: Command, progress: &dyn Progress) -> Result<()> {
    match command {
        Command::New { file } => new(&file),
        Command::Build { source, out } => build(&source.parse()?, out, progress),
        Command::Header => print(embedded::PLUGIN_HEADER),
    }
}

fn new(file: &Path) -> Result<()> {
    let is_source = matches!(Language::of(file), Some(Language::C | Language::Cpp));
    ensure!(is_source, Usage(format!("{}: name a .c, .cc or .cpp file", file.display())));
    ensure!(file.symlink_metadata().is_err(), "{}: it exists already; choose another name", file.display());
    // A path could end the comment that it stands in, and a file's own name cannot.
    let text = TEMPLATE.replace("THIS_FILE", &files::name(file));
    File::create_new(file).and_then(|mut new| new.write_all(text.as_bytes())).at(file)?;
    let names = quote(format!("plugin:{},mrdct,null", file.display()));
    print(format!(
        "Wrote {}. To measure it on the public sequences:\n  mrdct samples scenes\n  \
         mrdct sweep scenes --frames 1 --qp 22,27,32,37 --transforms {names}",
        file.display()
    ))
}

fn build(name: &PluginName, out: Option<PathBuf>, progress: &dyn Progress) -> Result<()> {
    ensure!(name.language != Language::Compiled, Usage(format!("{}: it is compiled already", name.path.display())));
    let out = out.unwrap_or_else(|| name.path.with_extension("so"));
    let is_library = Language::of(&out) == Some(Language::Compiled);
    ensure!(is_library, Usage(format!("--out {}: the name of a library ends in .so", out.display())));
    let (library, _) = plugin::library(name, progress)?;
    files::write(&out, library)?;
    print(format!("Give the patched encoder and decoder {}", quote(format!("--Transform=plugin:{}", out.display()))))
}
