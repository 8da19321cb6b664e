//! A metric that is a command of the user's: its words, running it, and the number that it prints.

use crate::system::process;
use anyhow::{Context, Result, ensure};
use regex_lite::{Captures, Regex};
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

const ORIGINAL: &str = "{original}";
const DECODED: &str = "{decoded}";
const SHELL_OPERATORS: [&str; 10] = ["|", "|&", "||", "&&", ";", "<", ">", ">>", "2>&1", "2>/dev/null"];
const WITH_A_SHELL: &str = r#"sh -c 'COMMAND "$0" "$1" | FILTER' {original} {decoded}"#;

/// Splits the line at spaces and quotes as a shell does, and does nothing else that a shell does.
pub fn parse(line: &str) -> Result<Vec<String>> {
    let words = shlex::split(line).context("the command has an unclosed quote")?;
    let program = words.first().context("the command is empty")?;
    ensure!(
        words[1..].iter().any(|word| word.contains(DECODED)),
        "the command must name {DECODED}, and usually {ORIGINAL}. They stand for two Y4M files"
    );
    for word in &words {
        ensure!(
            !SHELL_OPERATORS.contains(&word.as_str()),
            "no shell runs the command, so {word} would be an argument. Use a script, or write {WITH_A_SHELL}"
        );
    }
    let exists = if program.contains('/') { Path::new(program).is_file() } else { process::is_installed(program) };
    ensure!(exists, "there is no program {program}. Give its path, or put it on the PATH");
    Ok(words)
}

/// Such as a script or a model, whose content decides the figure.
pub fn named_files(words: &[String]) -> impl Iterator<Item = &Path> {
    let after_equals_sign = words.iter().filter_map(|word| Some(word.rsplit_once('=')?.1));
    words.iter().map(String::as_str).chain(after_equals_sign).map(Path::new).filter(|path| path.is_file())
}

pub fn shown(words: &[String]) -> String {
    let quoted = |word: &String| if word == ORIGINAL || word == DECODED { word.clone() } else { process::quote(word) };
    words.iter().map(quoted).collect::<Vec<String>>().join(" ")
}

/// Runs in `directory`. `None` if the figure is infinite or not a number, as some are for equal pictures.
pub fn run(words: &[String], directory: &Path, files: [&Path; 2]) -> Result<Option<f64>> {
    static PLACEHOLDER: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\{(original|decoded)\}").expect("a pattern"));
    let [original, decoded] = files.map(Path::to_string_lossy);
    let file = |found: &Captures| if &found[0] == ORIGINAL { &original } else { &decoded };
    let program = if words[0].contains('/') { directory.join(&words[0]) } else { words[0].clone().into() };
    let mut command = Command::new(program);
    command.args(words[1..].iter().map(|word| PLACEHOLDER.replace_all(word, file).into_owned()));
    let output = process::finished(command.current_dir(directory))?;
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let all = format!("{stdout}\n{stderr}");
    ensure!(output.status.success(), process::failure(&command, output.status, &all));

    // A number on standard output goes before any on standard error. A digit in the name of a file is no figure.
    let figure = last_number(&format!("{stderr}\n{stdout}").replace(&*original, "").replace(&*decoded, ""));
    let shown =
        || format!("the command\n    {}\n  printed{}\n  but", process::shell_line(&command), process::tail(&all));
    Ok(Some(figure.with_context(shown)?).filter(|figure| figure.is_finite()))
}

/// The two lines on frames and sizes that ffmpeg prints last, even after a filter's result.
fn is_ffmpegs_statistics(line: &str) -> bool {
    (line.starts_with("frame=") && line.contains("speed=")) || line.contains("muxing overhead:")
}

/// Digits inside a word, as in "y4m" or "v1.2", do not count. A unit may follow the number.
fn last_number(text: &str) -> Result<f64> {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        let number = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:inf|infinity|nan)\b)";
        Regex::new(&format!(r"(?i)(?:^|[^\w.])({number})")).expect("a pattern")
    });
    static DECIMAL_COMMA: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?:^|[^\w.,])\d+,\d+$").expect("a pattern"));
    let lines = || text.rsplit(['\n', '\r']);
    let mut others = lines().filter(|line| !is_ffmpegs_statistics(line));
    let found = others.find_map(|line| Some((line, NUMBER.captures_iter(line).last()?.get(1)?)));
    let (line, number) = found.context("that holds no number")?;
    // Any other of its lines, such as one on a stream, would give a plausible number.
    let ends_with_statistics = lines().find(|line| NUMBER.is_match(line)).is_some_and(is_ffmpegs_statistics);
    ensure!(!ends_with_statistics || line.starts_with("[Parsed_"), "no filter of ffmpeg ended with a figure");
    ensure!(
        !DECIMAL_COMMA.is_match(&line[..number.end()]),
        "the comma in its last number may be a decimal mark. Print the figure alone, with a decimal point"
    );
    Ok(number.as_str().parse()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_figure_is_the_last_number() {
        for (text, figure) in [
            ("93.25\n", 93.25),
            ("frame 1: 80\r\nmean: -1.5e-3\r\ndone\r\n", -0.0015),
            ("{\"score\":.5}", 0.5),
            ("PSNR 34.5dB of decoded.y4m, by tool v1.2", 34.5),
            ("7,0.95", 0.95),
            ("The score is 12.", 12.0),
            ("3 frames: inf", f64::INFINITY),
            ("41 (info)", 41.0),
            ("[Parsed_libvmaf_0 @ 0x7f] VMAF score: 93.2\nframe=  2 fps=0.0 q=-0.0 speed=1.2x\n", 93.2),
        ] {
            assert_eq!(last_number(text).unwrap(), figure, "{text}");
        }
        for text in ["", "no y4m", "score: 93,25", "Stream #0:0: 25 fps\nframe=  2 fps=0.0 q=-0.0 speed=1.2x\n"] {
            assert!(last_number(text).is_err(), "{text}");
        }
    }
}
