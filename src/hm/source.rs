//! Gets the source of HM 18.0 into the cache, and proves that it is that.

use crate::system::cache::{Cache, Part};
use crate::system::files::{self, At};
use crate::system::{Progress, process};
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

const UPSTREAM: &str = "https://vcgit.hhi.fraunhofer.de/jvet/HM/-/archive/HM-18.0/HM-HM-18.0.tar.gz";
/// All that goes into a build or an encode. Archives of it may be packed differently, so the files are hashed.
const PARTS: [&str; 7] = ["CMakeLists.txt", "COPYING", "Makefile", "cfg", "cmake", "compat", "source"];
/// SHA-256 of the lines "HASH  PATH", sorted by path, with CRLF read as LF.
pub const TREE_SHA256: &str = "66035f60af20a8b3a9599aecdd924b2bbdff341790cb4f29eb026868d8aefa77";
const MAX_UNPACKED_BYTES: u64 = 256 << 20;

/// Where [`ensure`] puts the tree.
pub fn location(cache: &Cache) -> PathBuf {
    cache.folder(Part::Hm).join("source")
}

/// The unpatched tree, fetched if it is not there. `given` is a folder or a tarball to take it from.
pub fn ensure(cache: &Cache, given: Option<&Path>, progress: &dyn Progress) -> Result<PathBuf> {
    let folder = cache.folder(Part::Hm);
    let tree = location(cache);
    let scratch = folder.join("fetching");
    let is_intact = || check(&tree).is_ok();
    if given.is_none() && is_intact() {
        return Ok(tree);
    }
    let _lock = files::lock(&folder.join("source.lock"), || progress.note("Waiting for another mrdct to fetch HM"))?;
    if given.is_none() && is_intact() {
        return Ok(tree);
    }
    files::fresh_dir(&scratch)?;
    let origin = given.map_or_else(|| fetch(&scratch, progress), |path| Ok(path.to_owned()))?;
    let found = if origin.is_dir() { Ok(origin.clone()) } else { unpack(&origin, &scratch.join("unpacked")) };
    let found = found.and_then(|found| check(&found).map(|()| found)).at(&origin)?;
    if !is_intact() {
        copy_tree(&found, &scratch.join("tree"))?;
        files::remove(&tree)?;
        fs::rename(scratch.join("tree"), &tree).at(&tree)?;
    }
    files::remove(&scratch)?;
    Ok(tree)
}

fn paths(tree: &Path) -> Result<Vec<String>> {
    let mut paths = Vec::new();
    for entry in PARTS.iter().flat_map(|part| walkdir::WalkDir::new(tree.join(part))) {
        let entry = entry.context("this is not the source of HM 18.0")?;
        // Running HM's Makefile leaves compiled Python behind.
        if entry.file_type().is_file() && entry.path().extension().is_none_or(|extension| extension != "pyc") {
            paths.push(entry.path().strip_prefix(tree)?.to_string_lossy().into_owned());
        }
    }
    paths.sort();
    Ok(paths)
}

fn with_unix_line_ends(path: &Path) -> Result<Vec<u8>> {
    let bytes = fs::read(path).at(path)?;
    if !bytes.contains(&b'\r') {
        return Ok(bytes);
    }
    Ok((0..bytes.len()).filter(|&i| !bytes[i..].starts_with(b"\r\n")).map(|i| bytes[i]).collect())
}

fn check(tree: &Path) -> Result<()> {
    let line = |path: &String| Ok(format!("{}  {path}\n", files::sha256(with_unix_line_ends(&tree.join(path))?)));
    let hash = files::sha256(paths(tree)?.iter().map(line).collect::<Result<String>>()?);
    ensure!(
        hash == TREE_SHA256,
        "its files are not those of HM 18.0: their hash is {hash}, not {TREE_SHA256}. \
         For a tree with changes of your own, use `mrdct hm patch`"
    );
    Ok(())
}

pub fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    paths(from)?.iter().try_for_each(|path| files::copy(&from.join(path), &to.join(path)))
}

fn unpack(tarball: &Path, folder: &Path) -> Result<PathBuf> {
    use std::io::Read;
    let mut archive = tar::Archive::new(flate2::read::GzDecoder::new(File::open(tarball)?).take(MAX_UNPACKED_BYTES));
    archive.unpack(folder).context("not a complete .tar.gz archive of at most 256 MiB")?;
    Ok(match &files::list(folder)?[..] {
        [top] if top.is_dir() => top.clone(),
        _ => folder.to_owned(),
    })
}

fn fetch(scratch: &Path, progress: &dyn Progress) -> Result<PathBuf> {
    let chosen = std::env::var("MRDCT_HM_URL").ok().filter(|url| !url.is_empty());
    if chosen.is_none() && process::is_installed("apt-get") {
        progress.note("Getting the source of HM 18.0 from Debian");
        match from_debian(scratch) {
            Ok(tarball) => return Ok(tarball),
            Err(error) => progress.note(&format!("That did not work: {error:#}")),
        }
    }
    let url = chosen.as_deref().unwrap_or(UPSTREAM);
    let tarball = scratch.join("hm.tar.gz");
    progress.note(&format!("Downloading HM 18.0 from {url}"));
    let mut curl = Command::new("curl");
    curl.args(["-fsSL", "--connect-timeout", "30", "--max-time", "900", "--max-filesize", "100M", "-o"]).arg(&tarball);
    process::require(&[("curl", "curl")])
        .and_then(|()| process::output(curl.args(["--url", url])))
        .context("cannot get HM 18.0; fetch it yourself and run `mrdct hm build --source TARBALL`")?;
    Ok(tarball)
}

/// Asks this machine's own Debian mirror for Debian 13's source package, with all of apt's state in `scratch`.
fn from_debian(scratch: &Path) -> Result<PathBuf> {
    let ask = |more: &[&str]| {
        process::output(Command::new("apt-get").args(["indextargets", "--format", "$(LABEL)|$(REPO_URI)"]).args(more))
    };
    // Before its first update apt knows no labels, but a Debian mirror's address ends in /debian.
    let targets = ask(&[])? + &ask(&["--no-release-info"])?;
    let mut targets = targets.lines().filter_map(|line| line.split_once('|'));
    let labelled = targets.clone().find(|(label, _)| *label == "Debian");
    let (_, mirror) = labelled
        .or_else(|| targets.find(|(_, uri)| uri.ends_with("/debian/")))
        .context("apt knows no Debian mirror")?;
    let keyring = "/usr/share/keyrings/debian-archive-keyring.gpg";
    files::write(&scratch.join("sources.list"), format!("deb-src [signed-by={keyring}] {mirror} trixie main\n"))?;
    ["parts", "lists/partial", "cache/archives/partial"]
        .iter()
        .try_for_each(|name| files::create_dir(&scratch.join(name)))?;
    let places = [
        ("Etc::sourcelist", "sources.list"),
        ("Etc::sourceparts", "parts"),
        ("State::lists", "lists"),
        ("Cache", "cache"),
    ];
    // The system's hooks would refresh its own databases from these private lists. Its proxies and keys still count.
    let hooks = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success", "Post-Invoke-Stats"];
    files::write(&scratch.join("apt.conf"), hooks.map(|hook| format!("#clear APT::Update::{hook};\n")).concat())?;
    for action in [&["update"][..], &["source", "--download-only", "--tar-only", "hm"]] {
        let options = places.map(|(key, name)| format!("-oDir::{key}={}", scratch.join(name).display()));
        process::output(
            Command::new("apt-get").current_dir(scratch).args(["-c", "apt.conf"]).args(options).args(action),
        )?;
    }
    Some(scratch.join("hm_18.0.orig.tar.gz"))
        .filter(|tarball| tarball.is_file())
        .context("Debian's hm is not version 18.0")
}
