use crate::common::{MRDCT, ROOT, Run, Sandbox, row, run};
use crate::figures::assert_published;
use std::path::Path;

/// Runs the page's shell blocks, and checks that they print its block of text.
fn follow(sandbox: &Sandbox, page: &str) -> Run {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/guides/{page}")).unwrap();
    let script: String = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let path = format!("{}:{}", Path::new(MRDCT).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let printed = run(sandbox.command("sh -ec").arg(script).env("PATH", path)).ok();
    for line in page.split("```text\n").nth(1).unwrap().split("```").next().unwrap().lines() {
        assert!(printed.stdout.contains(line), "{line}\n{}", printed.stdout);
    }
    printed
}

#[test]
#[ignore = "needs HM, ffmpeg and pip"]
fn the_guide_to_plugins_prints_its_table() {
    let printed = follow(&Sandbox::with_hm(), "plugins.md");
    assert!(!printed.stderr.contains("warning"), "{}", printed.stderr);
}

#[test]
#[ignore = "needs HM, ffmpeg, Icarus Verilog, Poppler and pip"]
fn the_tutorials_commands_give_the_published_figures_a_plot_a_table_and_verilog() {
    let sandbox = Sandbox::with_hm();
    let printed = follow(&sandbox, "tutorial.md").says("a graph of 16 additions").says("from HM");
    assert_eq!(printed.stderr.matches("similar content").count(), 1, "only the sweep of one sequence has it");

    let mut figures = sandbox.csv("ranking/bd.csv");
    figures.retain(|row| row["transform"] != *"idea");
    assert_published("samples", &figures);
    row(&sandbox.csv("ranking/ranking.csv"), "transform=idea rival=mrdct clips=16");
    assert!(sandbox.read("idea.svg").contains("16 additions"));
    sandbox.run("pdftotext frontier.pdf -").ok().says("idea");
    assert!(
        sandbox.read("table.tex").contains("Proposed against HEVC") && sandbox.read("rd.tex").contains("{Proposed}")
    );
    sandbox.run("pdftotext figure-4a.pdf -").ok().says("Pruned").says("Bits per frame");
    assert!(sandbox.read("matrix.tex").contains("\\begin"));
    assert_eq!(sandbox.files("rtl").iter().filter(|name| name.ends_with("8bit.v")).count(), 2);
}
