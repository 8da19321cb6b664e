//! Runs other programs. None outlives this process, and a failure shows the command and the end of its output.

use super::files::{self, At};
use anyhow::{Context, Result, anyhow, bail};
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// What a finished program used.
#[derive(Debug, Clone, Copy)]
pub struct Cost {
    pub cpu_seconds: f64,
    pub peak_megabytes: f64,
}

/// One word for a POSIX shell.
pub fn quote(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=+,./:@".contains(c));
    if is_plain { word.into_owned() } else { shlex::try_quote(&word).map(String::from).unwrap_or_default() }
}

/// The command as it can be pasted into a shell.
pub fn shell_line(command: &Command) -> String {
    std::iter::once(command.get_program()).chain(command.get_args()).map(quote).collect::<Vec<String>>().join(" ")
}

/// How mrdct was called, where the process is not its own.
pub struct Invocation {
    pub program: Vec<OsString>,
    pub arguments: Vec<OsString>,
}

static INVOCATION: OnceLock<Invocation> = OnceLock::new();

/// Only the first call counts.
pub fn set_invocation(invocation: Invocation) {
    INVOCATION.get_or_init(|| invocation);
}

/// The words that start this same mrdct, for a shell.
pub fn own_program() -> Result<String> {
    Ok(match INVOCATION.get() {
        Some(invocation) => invocation.program.iter().map(quote).collect::<Vec<String>>().join(" "),
        None => quote(std::env::current_exe()?),
    })
}

/// How this program was called.
pub fn own_command_line() -> String {
    let arguments = match INVOCATION.get() {
        Some(invocation) => invocation.arguments.clone(),
        None => std::env::args_os().skip(1).collect(),
    };
    arguments.iter().fold("mrdct".into(), |line, word| format!("{line} {}", quote(word)))
}

pub fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
}

/// Fails with what to install, given as pairs of a program and its Debian package.
pub fn require(programs: &[(&str, &str)]) -> Result<()> {
    let (missing, packages): (Vec<&str>, Vec<&str>) =
        programs.iter().filter(|(name, _)| !is_installed(name)).copied().unzip();
    if !missing.is_empty() {
        bail!("{} not found; on Debian or Ubuntu: apt-get install {}", missing.join(" and "), packages.join(" "));
    }
    Ok(())
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The child is killed when the calling thread ends, however this process dies. Only Linux offers that.
pub fn spawn(command: &mut Command) -> Result<Child> {
    #[cfg(target_os = "linux")]
    {
        use std::os::unix::process::CommandExt;
        let parent = std::process::id() as libc::pid_t;
        // SAFETY: between fork and exec the closure makes only two system calls, both async-signal-safe.
        unsafe {
            command.pre_exec(move || match libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) {
                0 if libc::getppid() == parent => Ok(()),
                _ => Err(io::Error::last_os_error()),
            });
        }
    }
    command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))
}

fn wait(child: Child) -> Result<(ExitStatus, Cost)> {
    let mut status: libc::c_int = 0;
    // SAFETY: `rusage` is plain integers, for which zero is valid.
    let mut usage: libc::rusage = unsafe { std::mem::zeroed() };
    // SAFETY: both pointers are valid, and nothing else waits for this child.
    while unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error.into());
        }
    }
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let unit = if cfg!(target_os = "macos") { 1e6 } else { 1e6 / 1024.0 };
    let cost = Cost {
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_megabytes: usage.ru_maxrss as f64 / unit,
    };
    Ok((ExitStatus::from_raw(status), cost))
}

/// The last lines of a program's output, indented.
pub fn tail(output: &str) -> String {
    let lines: Vec<&str> = output.lines().filter(|line| !line.trim().is_empty()).collect();
    lines[lines.len().saturating_sub(12)..].iter().map(|line| format!("\n    {line:.300}")).collect()
}

pub fn failure(shown: &Command, status: ExitStatus, output: &str) -> anyhow::Error {
    let program = Path::new(shown.get_program()).file_name().unwrap_or_default().display();
    anyhow!(
        "{program} failed ({status}). The command was\n    {}\n  and its output ends{}",
        shell_line(shown),
        tail(output)
    )
}

fn spawn_logged(command: &mut Command, log: &Path) -> Result<Child> {
    let file = File::create(log).at(log)?;
    spawn(command.stdout(file.try_clone()?).stderr(file))
}

fn check_status(command: &Command, status: ExitStatus, log: &Path) -> Result<()> {
    if status.success() { Ok(()) } else { Err(failure(command, status, &files::read_lossy(log)?)) }
}

/// Runs a command to its end, with all its output in `log`.
pub fn run(command: &mut Command, log: &Path) -> Result<Cost> {
    let (status, cost) = wait(spawn_logged(command, log)?)?;
    check_status(command, status, log).map(|()| cost)
}

/// Hears several times a second how long a command has run. Its error stops the command.
pub type Watch<'a> = &'a mut dyn FnMut(Duration) -> Result<()>;

/// As `run`, for a command that may take long, or never end.
pub fn run_watched(command: &mut Command, log: &Path, watch: Watch) -> Result<()> {
    let (mut child, start) = (spawn_logged(command, log)?, Instant::now());
    loop {
        std::thread::sleep(Duration::from_millis(100));
        if let Some(status) = child.try_wait()? {
            return check_status(command, status, log);
        }
        if let Err(reason) = watch(start.elapsed()) {
            child.kill()?;
            child.wait()?;
            return Err(reason);
        }
    }
}

/// All that a command printed, whether or not it succeeded.
pub fn finished(command: &mut Command) -> Result<Output> {
    Ok(spawn(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()))?.wait_with_output()?)
}

/// The standard output of a command that must succeed.
pub fn output(command: &mut Command) -> Result<String> {
    let output = finished(command)?;
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    if output.status.success() { Ok(stdout) } else { Err(failure(command, output.status, &(stdout + &stderr))) }
}

pub fn user_id() -> u32 {
    // SAFETY: this call takes nothing, and cannot fail.
    unsafe { libc::getuid() }
}
