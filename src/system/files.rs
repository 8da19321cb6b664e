//! Reading, writing, hashing and locking files, with errors that name the file.

use anyhow::{Context, Result, bail};
use serde::{Serialize, de::DeserializeOwned};
use sha2::{Digest, Sha256};
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Puts the path in front of an error.
pub trait At<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<anyhow::Error>> At<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(Into::into).with_context(|| path.display().to_string())
    }
}

pub fn create_dir(path: &Path) -> Result<()> {
    fs::create_dir_all(path).at(path)
}

/// Removes a file or a folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error).at(path),
        _ => Ok(()),
    }
}

/// Removes a file, and the folders below `root` that this leaves empty.
pub fn remove_below(root: &Path, name: &str) -> Result<()> {
    if !root.join(name).is_dir() {
        remove(&root.join(name))?;
    }
    let folders = Path::new(name).ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
    folders.take_while(|folder| fs::remove_dir(root.join(folder)).is_ok()).for_each(drop);
    Ok(())
}

pub fn fresh_dir(path: &Path) -> Result<()> {
    remove(path)?;
    create_dir(path)
}

/// The entries of a folder, sorted; none if it does not exist.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    if !folder.exists() {
        return Ok(Vec::new());
    }
    let entries = fs::read_dir(folder).at(folder)?.map(|entry| Ok(entry.at(folder)?.path()));
    let mut paths: Vec<PathBuf> = entries.collect::<Result<Vec<PathBuf>>>()?;
    paths.sort();
    Ok(paths)
}

/// A file in `folder` that is removed unless it is persisted, and that others may read as the umask allows.
pub fn temporary_in(folder: &Path) -> Result<NamedTempFile> {
    create_dir(folder)?;
    tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder).at(folder)
}

fn temporary_beside(path: &Path) -> Result<NamedTempFile> {
    temporary_in(std::path::absolute(path).at(path)?.parent().unwrap_or(Path::new("/")))
}

/// A link, a device or a pipe is not replaced.
fn is_written_through(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|found| !found.is_file())
}

/// Also between file systems. The file appears whole or not at all.
pub fn move_file(from: &Path, to: &Path) -> Result<()> {
    if is_written_through(to) {
        return io::copy(&mut File::open(from).at(from)?, &mut File::create(to).at(to)?).map(drop).at(to);
    }
    let mut file = temporary_beside(to)?;
    if fs::rename(from, to).is_err() {
        io::copy(&mut File::open(from).at(from)?, &mut file).at(to)?;
        file.persist(to).map_err(|failure| failure.error).at(to)?;
    }
    Ok(())
}

/// Replaces the file all at once, keeping its permissions. A file that already holds these bytes keeps its time too,
/// so that make does not rebuild from it.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let bytes = bytes.as_ref();
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| old.len() == bytes.len() as u64) && fs::read(path).is_ok_and(|old| old == bytes) {
        return Ok(());
    }
    if is_written_through(path) {
        return fs::write(path, bytes).at(path);
    }
    let mut file = temporary_beside(path)?;
    file.write_all(bytes).at(path)?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions()).at(path)?;
    }
    file.persist(path).map(drop).map_err(|failure| failure.error).at(path)
}

/// For small files.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    write(to, fs::read(from).at(from)?)
}

pub fn read_lossy(path: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&fs::read(path).at(path)?).into_owned())
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    write(path, serde_json::to_string_pretty(value).at(path)? + "\n")
}

/// Reads a stored file whose `format` field must be from 1 to `latest`.
pub fn read_json<T: DeserializeOwned>(path: &Path, latest: u32) -> Result<T> {
    let value: serde_json::Value =
        serde_json::from_str(&mrdct_core::text::decode(&fs::read(path).at(path)?)).at(path)?;
    match value["format"].as_u64() {
        Some(found) if (1..=u64::from(latest)).contains(&found) => serde_json::from_value(value).at(path),
        Some(found) => {
            bail!("{}: format {found} comes from a newer mrdct; this one reads up to {latest}", path.display())
        }
        None => bail!("{}: not written by mrdct", path.display()),
    }
}

pub fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

pub fn sha256_of_file(path: &Path) -> Result<String> {
    let mut hash = Sha256::new();
    io::copy(&mut File::open(path).at(path)?, &mut hash).at(path)?;
    Ok(format!("{:x}", hash.finalize()))
}

const SEAL: &str = "SHA256SUMS";

fn checksums(folder: &Path, names: &[&str]) -> Result<String> {
    names.iter().map(|name| Ok(format!("{}  {name}\n", sha256_of_file(&folder.join(name))?))).collect()
}

/// Records the hashes of these files in their folder.
pub fn seal(folder: &Path, names: &[&str]) -> Result<()> {
    write(&folder.join(SEAL), checksums(folder, names)?)
}

/// Whether these files are as they were sealed.
pub fn is_sealed(folder: &Path, names: &[&str]) -> bool {
    fs::read_to_string(folder.join(SEAL))
        .is_ok_and(|stored| checksums(folder, names).is_ok_and(|found| found == stored))
}

pub fn lock_file(path: &Path) -> Result<File> {
    path.parent().map_or(Ok(()), create_dir)?;
    File::options().read(true).append(true).create(true).open(path).at(path)
}

/// Holds the lock until the file is dropped or the process dies. Calls `waiting` if another process has it.
pub fn lock(path: &Path, waiting: impl FnOnce()) -> Result<File> {
    let file = lock_file(path)?;
    if file.try_lock().is_err() {
        waiting();
        file.lock().at(path)?;
    }
    Ok(file)
}

/// The file's name without its folder.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The file's name without its folder and extension.
pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Refuses a file of more than `limit` bytes before reading any of it.
pub fn read_limited(path: &Path, limit: u64) -> Result<Vec<u8>> {
    if fs::metadata(path).at(path)?.len() > limit {
        bail!("{}: larger than the limit of {} MiB", path.display(), limit >> 20);
    }
    fs::read(path).at(path)
}

/// A text file of up to `limit` bytes in any encoding that people save, with `\n` line ends.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    Ok(mrdct_core::text::decode(&read_limited(path, limit)?))
}
