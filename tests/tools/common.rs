//! A scratch folder to run commands in, with a cache of its own that borrows the real HM.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

pub const MRDCT: &str = env!("CARGO_BIN_EXE_mrdct");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const MRDCT_MATRIX: &str = "1 1 1 1 1 1 1 1\n1 0 0 0 0 0 0 -1\n1 0 0 -1 -1 0 0 1\n0 0 -1 0 0 1 0 0\n\
    1 -1 -1 1 1 -1 -1 1\n0 -1 0 0 0 0 1 0\n0 -1 1 0 0 1 -1 0\n0 0 0 -1 1 0 0 0\n";

/// The folder of the Release build in the user's cache. Two runs start together, and at most one may build.
pub static HM: LazyLock<PathBuf> = LazyLock::new(|| {
    let start =
        |_| Command::new(MRDCT).args(["hm", "build"]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let [a, b] = [0, 1].map(start).map(|child| Run::from(child.wait_with_output().unwrap()).ok());
    assert_eq!(a.stdout, b.stdout);
    assert!(!(a.stderr.contains("Building") && b.stderr.contains("Building")));
    Path::new(a.stdout.lines().next().unwrap()).parent().unwrap().into()
});

/// For a test that checks less on this machine than on others. It writes past the harness, which hides what a passing
/// test prints.
pub fn partly_skipped(why: &str) {
    let line = format!("PARTLY SKIPPED {}: {why}\n", std::thread::current().name().unwrap_or_default());
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// A path in the folder of real data, for the tests in the modules `real_data`.
pub fn data(name: &str) -> String {
    let folder = std::env::var("MRDCT_DATA").expect("set MRDCT_DATA to the folder of real data");
    Path::new(&folder).join(name).canonicalize().unwrap().to_str().unwrap().into()
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Run {
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { code: output.status.code(), stdout, stderr }
    }
}

impl Run {
    #[track_caller]
    pub fn ok(self) -> Run {
        assert_eq!(self.code, Some(0), "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Run {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no '{text}' in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn fails(self, code: i32, text: &str) -> Run {
        assert_eq!(self.code, Some(code), "{}\n{}", self.stdout, self.stderr);
        self.says(text)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row(pub HashMap<String, String>);

impl Row {
    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.0[column].parse().unwrap_or_else(|_| panic!("{column} in {self:?}"))
    }

    #[track_caller]
    pub fn is_near(&self, column: &str, expected: f64, tolerance: f64) {
        assert!((self.number(column) - expected).abs() <= tolerance, "{column} is not {expected} in {self:?}");
    }
}

impl std::ops::Index<&str> for Row {
    type Output = str;
    fn index(&self, column: &str) -> &str {
        &self.0[column]
    }
}

pub fn rows(csv: &str) -> Vec<Row> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(|row| Row(row.unwrap())).collect()
}

/// The one row that has all these `column=value` pairs.
#[track_caller]
pub fn row<'a>(rows: &'a [Row], pairs: &str) -> &'a Row {
    let fits = |row: &&Row| {
        pairs.split(' ').map(|pair| pair.split_once('=').unwrap()).all(|(column, value)| row[column] == *value)
    };
    let found: Vec<&Row> = rows.iter().filter(fits).collect();
    assert_eq!(found.len(), 1, "{pairs} in {rows:?}");
    found[0]
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    /// With the Release build in its cache, and two frames in `clip_64x64_25.yuv`.
    pub fn with_hm() -> Sandbox {
        let sandbox = Sandbox::new();
        fs::create_dir_all(sandbox.path("cache/hm")).unwrap();
        for folder in [HM.clone(), HM.with_file_name("source")] {
            std::os::unix::fs::symlink(&folder, sandbox.path("cache/hm").join(folder.file_name().unwrap())).unwrap();
        }
        sandbox.write("clip_64x64_25.yuv", frames(&[(64, 64), (32, 32), (32, 32)], 8, 2));
        sandbox
    }

    /// Also with three clips of one frame in `clips/`.
    pub fn with_three_clips() -> Sandbox {
        let sandbox = Sandbox::with_hm();
        for width in [32, 48, 64] {
            let planes = [(width, 32), (width / 2, 16), (width / 2, 16)];
            sandbox.write(&format!("clips/a_{width}x32.yuv"), frames(&planes, 8, 1));
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    #[track_caller]
    pub fn csv(&self, name: &str) -> Vec<Row> {
        rows(&self.read(name))
    }

    /// The points of a sweep, without what depends on the machine's load or on the speed of HM's build.
    pub fn points(&self, out: &str) -> Vec<Row> {
        let mut points = self.csv(&format!("{out}/points.csv"));
        let is_of_speed = |column: &str| ["seconds", "megabytes", "revision"].iter().any(|end| column.ends_with(end));
        points.iter_mut().for_each(|row| row.0.retain(|column, _| !is_of_speed(column)));
        points
    }

    /// The frames that HM is given for a clip, which may have flags after it.
    #[track_caller]
    pub fn arrived(&self, clip: &str) -> Vec<u8> {
        let commands = self.run(&format!("mrdct sweep {clip} --qp 30 --transforms stock --dry-run")).ok().stdout;
        let words = shlex::split(commands.lines().next().unwrap()).unwrap();
        fs::read(&words[words.iter().position(|word| word == "-i").unwrap() + 1]).unwrap()
    }

    /// The files below a folder, relative to the sandbox.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.path(folder)).sort_by_file_name().into_iter().flatten();
        entries
            .filter(|entry| entry.file_type().is_file())
            .map(|entry| entry.path().strip_prefix(self.0.path()).unwrap().to_str().unwrap().into())
            .collect()
    }

    /// The line is split as a shell would, and `mrdct` is the program under test.
    pub fn command(&self, line: &str) -> Command {
        let words = shlex::split(line).unwrap();
        let mut command = Command::new(if words[0] == "mrdct" { MRDCT } else { &words[0] });
        command.args(&words[1..]).current_dir(&self.0).env("MRDCT_CACHE", self.path("cache")).stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        run(&mut self.command(line))
    }

    pub fn shell(&self, script: &str) -> Run {
        run(self.command("sh -ec").arg(script))
    }

    /// Returns a PATH in which this shell script stands for `program`.
    pub fn path_with(&self, program: &str, script: &str) -> String {
        self.write(&format!("bin/{program}"), format!("#!/bin/sh\n{script}\n"));
        self.run(&format!("chmod +x bin/{program}")).ok();
        format!("{}:{}", self.path("bin").display(), std::env::var("PATH").unwrap())
    }
}

pub fn run(command: &mut Command) -> Run {
    command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs it")).into()
}

/// Raw frames with planes of these sizes. Each 8x8 block has a ramp of its own, so that HM chooses that size.
pub fn frames(planes: &[(usize, usize)], bit_depth: u32, count: usize) -> Vec<u8> {
    let (mut noise, mut bytes) = (fastrand::Rng::with_seed(1), Vec::new());
    for (time, &(width, height)) in (0..count).flat_map(|time| planes.iter().map(move |plane| (time, plane))) {
        for (x, y) in (0..width * height).map(|i| (i % width, i / width)) {
            let mut block = fastrand::Rng::with_seed((x / 8 + 1000 * (y / 8) + width) as u64);
            let [level, across, down, drift] = [100.0, 5.0, 5.0, 12.0].map(|range| range * (block.f64() - 0.5));
            let value = 128.0 + level + across * (x % 8) as f64 + down * (y % 8) as f64 + drift * time as f64;
            let sample = ((value + 6.0 * noise.f64()) * f64::from(1 << (bit_depth - 8))) as u16;
            bytes.extend(&sample.to_le_bytes()[..if bit_depth > 8 { 2 } else { 1 }]);
        }
    }
    bytes
}
