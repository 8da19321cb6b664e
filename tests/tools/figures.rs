//! The docs' tables against the CSV files in `docs/figures`, and those against HM.
//!
//! A comment `<!-- figures: A | B -->` stands before each such table, and says what its columns after the first hold:
//! `SCENES CONFIG COLUMN STATISTIC` from `scenes.csv`, `plugins.csv` or `matched.csv`, `forward COLUMN` or `cores COLUMN`
//! from `hardware.csv`, `clocked COLUMN` from `matched_hardware.csv`, `layout TARGET COLUMN...` from `layout.csv`, or `-` for anything else.
//! The first cell of a row names a transform, or two for their difference.

use crate::common::{ROOT, Row, Sandbox, data, row, rows};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics;
use std::sync::LazyLock;

fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/{name}")).unwrap()
}

static SCENES: LazyLock<Vec<Row>> = LazyLock::new(|| {
    ["scenes", "plugins", "matched"].map(|name| rows(&read(&format!("docs/figures/{name}.csv")))).concat()
});
static CLOCKED: LazyLock<Vec<Row>> = LazyLock::new(|| rows(&read("docs/figures/matched_hardware.csv")));
static HARDWARE: LazyLock<Vec<Row>> = LazyLock::new(|| rows(&read("docs/figures/hardware.csv")));
static LAYOUT: LazyLock<Vec<Row>> = LazyLock::new(|| rows(&read("docs/figures/layout.csv")));

/// `measured` are rows of a sweep's `bd.csv`.
pub fn assert_published(scenes: &str, measured: &[Row]) {
    assert!(!measured.is_empty());
    for new in measured {
        let [sequence, config, transform] = ["sequence", "config", "transform"].map(|column| &new[column]);
        let published =
            row(&SCENES, &format!("scenes={scenes} sequence={sequence} config={config} transform={transform}"));
        published.is_near("bd_rate_y", new.number("bd_rate_y"), 1e-3);
    }
}

/// One for each scene; none if any scene lacks it. For chroma, grey scenes do not count.
fn values(scenes: &str, config: &str, column: &str, transform: &str) -> Vec<f64> {
    let fits = |row: &&Row| [&row["scenes"], &row["config"], &row["transform"]] == [scenes, config, transform];
    let counts = |row: &&Row| !(["bd_rate_u", "bd_rate_v"].contains(&column) && row[column].is_empty());
    let values: Option<Vec<f64>> =
        SCENES.iter().filter(fits).filter(counts).map(|row| row[column].parse().ok()).collect();
    values.unwrap_or_default()
}

/// The numbers that a cell must show.
fn expected(description: &str, names: &[&str]) -> Vec<f64> {
    let of_core =
        |core: &str, column: &str| row(&HARDWARE, &format!("transform={} core={core}", names[0])).number(column);
    let [scenes, config, column, statistic] = match description.split(' ').collect::<Vec<&str>>()[..] {
        ["forward", column] => return vec![of_core("forward", column)],
        ["clocked", column] => return vec![row(&CLOCKED, &format!("transform={}", names[0])).number(column)],
        ["cores", column] => return vec![of_core("forward", column), of_core("inverse", column)],
        ["layout", target, ref columns @ ..] => {
            let layout = row(&LAYOUT, &format!("transform={} target={target}", names[0]));
            return columns.iter().map(|column| layout.number(column)).collect();
        }
        ref words => words.try_into().unwrap(),
    };
    let mut own = values(scenes, config, column, names[0]);
    if let Some(rival) = names.get(1) {
        own = own.iter().zip(values(scenes, config, column, rival)).map(|(ours, theirs)| ours - theirs).collect();
    }
    if own.is_empty() {
        return own;
    }
    let (count, mean) = (own.len() as f64, own.iter().mean());
    let margin =
        StudentsT::new(0.0, 1.0, count - 1.0).unwrap().inverse_cdf(0.975) * own.iter().std_dev() / count.sqrt();
    match statistic {
        "mean" => vec![mean],
        "interval" => vec![mean, mean - margin, mean + margin],
        "range" => vec![Statistics::min(&own), Statistics::max(&own)],
        "wins" => vec![own.iter().filter(|&&value| value < 0.0).count() as f64],
        _ => panic!("{description}"),
    }
}

fn shows(cell: &str, numbers: &[f64]) -> bool {
    let words = cell.split([' ', '(', ')', '%', '*', ';']).map(|word| word.replace(',', ""));
    let shown: Vec<String> = words.filter(|word| word.parse::<f64>().is_ok()).collect();
    let is_rounded = |(word, number): (&String, &f64)| {
        let decimals = word.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        (word.parse::<f64>().unwrap() - number).abs() <= 0.5001 / 10f64.powi(decimals as i32)
    };
    shown.len() == numbers.len() && shown.iter().zip(numbers).all(is_rounded)
}

#[test]
fn the_tables_in_the_docs_show_the_committed_figures() {
    for (page, tables) in [
        ("README.md", 1),
        ("docs/findings/costs.md", 4),
        ("docs/findings/lifts.md", 2),
        ("docs/findings/hardware.md", 3),
        ("docs/findings/shiftadd.md", 4),
        ("docs/findings/matched.md", 5),
    ] {
        let text = read(page);
        assert_eq!(text.matches("<!-- figures: ").count(), tables, "{page}");
        for table in text.split("<!-- figures: ").skip(1) {
            let (descriptions, rest) = table.split_once(" -->").unwrap();
            let descriptions: Vec<&str> = descriptions.split('|').map(str::trim).collect();
            for line in rest.trim_start().lines().take_while(|line| line.starts_with('|')).skip(2) {
                let cells: Vec<&str> = line.trim_matches('|').split('|').collect();
                let names: Vec<&str> = cells[0].split('`').skip(1).step_by(2).collect();
                assert_eq!(cells.len(), descriptions.len() + 1, "{page}: {line}");
                for (cell, description) in cells[1..].iter().zip(&descriptions).filter(|(_, text)| **text != "-") {
                    let numbers = expected(description, &names);
                    assert!(shows(cell, &numbers), "{page}: {names:?}, {description}:{cell}is not {numbers:?}");
                }
            }
        }
    }
}

#[test]
fn the_cores_to_take_are_the_best_within_each_budget() {
    let page = read("docs/findings/hardware.md");
    let total = |name: &str, column: &str| expected(&format!("cores {column}"), &[name]).iter().sum::<f64>();
    for budget in [0.5, 2.0, 5.0, 15.0] {
        let is_within =
            |name: &&str| expected("test ai-only8 bd_rate_y mean", &[name]).iter().any(|&loss| loss <= budget);
        let names = || HARDWARE.iter().filter(|row| &row["core"] == "inverse").map(|row| &row["transform"]);
        let [smallest, most_frugal] = ["area_mm2", "pj_per_block"].map(|column| {
            let best = names().filter(is_within).min_by(|a, b| total(a, column).total_cmp(&total(b, column))).unwrap();
            format!("`{best}` | {:.0}%", 100.0 * total(best, column) / total("hevc", column))
        });
        let line = format!("| {budget}% | {smallest} | {most_frugal} |");
        assert!(page.contains(&line), "{line}");
    }
}

#[test]
fn the_readme_repeats_the_committed_figures_of_the_lifts() {
    let readme = read("README.md").replace('\n', " ");
    for name in ["lift14", "lift28"] {
        let mean = format!("{:.1}%", expected("test ai-only8 bd_rate_y mean", &[name])[0]);
        let sentence = readme.split(&format!("`{name}`")).nth(1).unwrap().split('`').next().unwrap();
        assert!(sentence.contains(&mean), "{name}: no {mean} in {sentence}");
    }
}

#[test]
fn the_readme_repeats_the_committed_figures_of_shiftadd() {
    let readme = read("README.md");
    let line = readme.lines().find(|line| line.contains("`shiftadd`")).unwrap();
    let name = "shiftadd@4+8+16+32";
    let [mean, low, high] = expected("test ai bd_rate_y interval", &[name])[..] else { panic!() };
    let [test, samples] =
        ["test", "samples"].map(|scenes| expected(&format!("{scenes} ai bd_rate_y range"), &[name])[1]);
    for figure in [format!("{mean:.1}% ({low:.1} to {high:.1})"), format!(" {:.1}%", test.max(samples))] {
        assert!(line.contains(&figure), "{figure}");
    }
}

#[test]
fn the_readme_repeats_the_committed_figures_of_matched() {
    let readme = read("README.md");
    let line = readme.lines().find(|line| line.starts_with("- [`matched`]")).unwrap();
    for config in ["ai", "ra"] {
        let [mean, low, high] = expected(&format!("test {config} bd_rate_y interval"), &["matched"])[..] else {
            panic!()
        };
        let figure = format!("{mean:.2}% ({low:.2} to {high:.2}) under `{config}`");
        assert!(line.contains(&figure), "{figure}");
    }
}

#[test]
fn the_citation_names_this_version() {
    assert!(read("CITATION.cff").contains(concat!("\nversion: ", env!("CARGO_PKG_VERSION"), "\n")));
}

#[test]
fn every_link_in_the_docs_leads_to_a_file_and_a_heading() {
    let link = regex_lite::Regex::new(r#"(?:\]\(|src=")([^:)"\#]*)(?:\#([^)]*))?[)"]"#).unwrap();
    let anchor = |heading: &str| {
        let text = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
        text.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
    };
    let docs = walkdir::WalkDir::new(format!("{ROOT}/docs")).into_iter().map(|entry| entry.unwrap().into_path());
    for page in docs.chain([format!("{ROOT}/README.md").into()]).filter(|path| path.extension() == Some("md".as_ref()))
    {
        for found in link.captures_iter(&std::fs::read_to_string(&page).unwrap()) {
            let target = if found[1].is_empty() { page.clone() } else { page.parent().unwrap().join(&found[1]) };
            let text = std::fs::read_to_string(&target).unwrap_or_else(|_| panic!("{page:?}: {}", &found[0]));
            let has = |wanted: &str| text.lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
            assert!(found.get(2).is_none_or(|wanted| has(wanted.as_str())), "{page:?}: {}", &found[0]);
        }
    }
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs MRDCT_DATA and HM"]
    fn hm_repeats_figures_of_the_test_scenes() {
        let folder = data("scenes/test");
        let sandbox = Sandbox::with_hm();
        let clips = format!("'{folder}/kodim03.y4m' '{folder}/missa.y4m' --frames 1");
        sandbox
            .run(&format!("mrdct sweep {clips} --qp 22,27,32,37 --config ai,ai-only8 --transforms mrdct,lift28"))
            .ok();
        assert_published("test", &sandbox.csv("mrdct-sweep/bd.csv"));
        let examples =
            [("adders2", "approximate_adders.c:BITS=2"), ("skip20", "skip_quiet_blocks.c"), ("per_size", "per_size.c")];
        let plugins =
            examples.map(|(label, name)| format!("'{label}=plugin:{ROOT}/examples/plugins/{name}'")).join(",");
        sandbox.run(&format!("mrdct sweep {clips} --qp 22,27,32,37 --transforms {plugins} --out plugins")).ok();
        assert_published("test", &sandbox.csv("plugins/bd.csv"));
        let names = "shiftadd@4+8+16+32,shiftadd-round3@4+8+16+32,matched,matched-round2";
        sandbox
            .run(&format!("mrdct sweep {clips} --qp 22,27,32,37 --config ai-only32 --transforms {names} --out large"))
            .ok();
        assert_published("test", &sandbox.csv("large/bd.csv"));
    }
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs HM, ffmpeg and pip"]
    fn the_readme_shows_what_the_quickstart_prints() {
        let sandbox = Sandbox::with_hm();
        sandbox.run("mrdct samples scenes").ok();
        // Only these QPs go into that table: 20 to 39 for the spread, and 10, where the pruned transform has its ceiling.
        let sweep = "mrdct sweep scenes/carphone_pristine.y4m --frames 2 --config ai,ai-only8 --qp 10,20..39";
        let printed = sandbox.run(sweep).ok().stdout;
        let readme = read("README.md");
        assert!(printed.ends_with(readme.split("```text\n").nth(1).unwrap().split("```").next().unwrap()), "{printed}");
    }
}
