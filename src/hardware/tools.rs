//! Runs the programs of synthesis and layout, and notes their versions.

use super::design::Core;
use super::verilog;
use crate::system::output::Output;
use crate::system::process::Watch;
use crate::system::{files, process};
use anyhow::{Context, Result, ensure};
use regex_lite::Regex;
use std::path::Path;
use std::process::{Command, Stdio};

#[derive(Clone, Copy, PartialEq)]
pub struct Tool {
    program: &'static str,
    /// Debian's.
    package: &'static str,
    /// The arguments that make it print its version; none if it cannot.
    version: &'static [&'static str],
}

pub const YOSYS: Tool = Tool { program: "yosys", package: "yosys", version: &["-V"] };
pub const OPENSTA: Tool = Tool { program: "sta", package: "opensta", version: &["-version"] };
pub const NEXTPNR: Tool = Tool { program: "nextpnr-ice40", package: "nextpnr-ice40", version: &["--version"] };
pub const QFLOW: Tool = Tool { program: "qflow", package: "qflow", version: &["--version"] };
pub const GRAYWOLF: Tool = Tool { program: "graywolf", package: "graywolf", version: &[] };
pub const QROUTER: Tool = Tool { program: "qrouter", package: "qrouter", version: &["-v", "0", "-h"] };

/// What a result was made with.
#[derive(Clone)]
pub struct Version {
    pub of: String,
    pub version: String,
}

/// Fails with the packages of those that are missing. Begins with our own version.
pub fn versions(tools: &[Tool]) -> Result<Vec<Version>> {
    process::require(&tools.iter().map(|tool| (tool.program, tool.package)).collect::<Vec<(&str, &str)>>())?;
    let number = Regex::new(r"\d+\.\d[\w.+~-]*( revision \d+)?")?;
    let scratch = tempfile::tempdir()?;
    let mut versions = vec![Version { of: "mrdct".into(), version: env!("CARGO_PKG_VERSION").into() }];
    for tool in tools.iter().filter(|tool| !tool.version.is_empty()) {
        let log = scratch.path().join("log");
        // Some print their version and then fail, so only the text counts.
        let _ = process::run(
            Command::new(tool.program).args(tool.version).current_dir(&scratch).stdin(Stdio::null()),
            &log,
        );
        let text = files::read_lossy(&log)?;
        let version = number.find(&text).map_or("unknown", |found| found.as_str());
        versions.push(Version { of: tool.program.into(), version: version.into() });
    }
    Ok(versions)
}

impl Version {
    /// A file has no version but its hash.
    pub fn of_file(name: &str, text: &str) -> Version {
        Version { of: name.into(), version: format!("sha256:{:.16}", files::sha256(text)) }
    }
}

/// Tells the user what a long run is doing now.
pub type Announce<'a> = &'a (dyn Fn(&str) + Sync);

/// A scratch folder with fixed names in it, so that no path of the user's reaches a tool's script.
pub struct ToolFolder<'a> {
    folder: tempfile::TempDir,
    output: &'a Output,
    /// Where in the results the scripts and logs go.
    logs: String,
}

impl<'a> ToolFolder<'a> {
    pub fn new(output: &'a Output, logs: String) -> Result<ToolFolder<'a>> {
        Ok(ToolFolder { folder: tempfile::tempdir()?, output, logs })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn read(&self, name: &str) -> Result<String> {
        files::read_lossy(&self.path().join(name))
    }

    pub fn put(&self, name: &str, text: &str) -> Result<()> {
        files::write(&self.path().join(name), text)
    }

    /// Copies a file to the results, and returns its text.
    pub fn keep(&self, name: &str) -> Result<String> {
        let text = self.read(name)?;
        self.output.write(&format!("{}/{name}", self.logs), &text)?;
        Ok(text)
    }

    pub fn put_and_keep(&self, name: &str, text: &str) -> Result<()> {
        self.put(name, text)?;
        self.keep(name).map(drop)
    }

    /// Returns what the program printed, which is kept even if it fails.
    pub fn run(&self, command: &mut Command, log: &str) -> Result<String> {
        self.run_watched(command, log, &mut |_| Ok(()))
    }

    pub fn run_watched(&self, command: &mut Command, log: &str, watch: Watch) -> Result<String> {
        let command = command.current_dir(self.path()).stdin(Stdio::null());
        let outcome = process::run_watched(command, &self.path().join(log), watch);
        let log = self.keep(log)?;
        outcome.map(|()| log)
    }

    /// Reads the core's Verilog and takes these steps. Returns the last statistics that they print.
    pub fn yosys(&self, core: &Core, script: &str, steps: &str) -> Result<String> {
        self.put_and_keep("core.v", &verilog::module(core))?;
        self.put_and_keep(script, &format!("read_verilog core.v\n{steps}"))?;
        let log = self.run(Command::new("yosys").args(["-s", script]), &format!("{script}.log"))?;
        Ok(log.rsplit_once("Printing statistics").context("Yosys printed no statistics")?.1.to_owned())
    }
}

/// Each kind of cell in Yosys's statistics, and how many there are.
pub fn cell_counts(statistics: &str) -> impl Iterator<Item = (&str, usize)> {
    let counts = statistics.lines().filter_map(|line| {
        // Versions of Yosys differ in whether the name or the count comes first.
        let [a, b] = line.split_whitespace().collect::<Vec<&str>>()[..] else { return None };
        b.parse().map(|count| (a, count)).or(a.parse().map(|count| (b, count))).ok()
    });
    counts.filter(|(cell, _)| cell.starts_with(|c: char| c.is_uppercase() || c == '$') && *cell != "$scopeinfo")
}

/// The groups of `pattern` where it first matches.
pub fn numbers<const N: usize>(log: &str, pattern: &str) -> Result<[f64; N]> {
    let found = Regex::new(pattern)?
        .captures(log)
        .with_context(|| format!("a figure is missing from the tool's output:{}", process::tail(log)))?;
    let numbers: [f64; N] = found.extract().1.map(|number| number.parse().unwrap_or(f64::NAN));
    ensure!(numbers.iter().all(|number| number.is_finite()), "the tool printed '{:.200}'", found[0].trim());
    Ok(numbers)
}
