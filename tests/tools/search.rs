use crate::common::{Sandbox, row, rows};
use std::time::Duration;

fn counted(sandbox: &Sandbox, file: &str) -> crate::common::Row {
    rows(&sandbox.run(&format!("mrdct transforms file:{file} --csv")).ok().stdout).remove(0)
}

#[test]
fn a_short_search_beats_the_catalogue_and_repeats_on_any_number_of_cores() {
    let sandbox = Sandbox::new();
    for (options, out) in [("--jobs 1", "one"), ("--jobs 3", "three"), ("--seed 2", "other")] {
        sandbox.run(&format!("mrdct search --adds 10..14:4 --effort 2 {options} --out {out}")).ok();
    }
    for file in ["adds-10.txt", "adds-14.txt", "frontier.csv"] {
        assert_eq!(sandbox.read(&format!("one/{file}")), sandbox.read(&format!("three/{file}")));
    }
    assert_ne!(sandbox.read("one/adds-14.txt").lines().nth(9), sandbox.read("other/adds-14.txt").lines().nth(9));
    let frontier = sandbox.csv("one/frontier.csv");
    // The gains of mrdct and of pairwise, which take 14 additions.
    for (adds, least) in [(10, 7.34), (14, 7.93)] {
        let file = counted(&sandbox, &format!("one/adds-{adds}.txt"));
        let found = row(
            &frontier,
            &format!("file=adds-{adds}.txt adds={adds} bd_rate_y= coding_gain={}", &file["coding_gain"]),
        );
        assert!(found.number("coding_gain") > least, "{found:?}");
        row(&[file], &format!("adds={adds} inverse_adds={adds} inverse_mults=0"));
    }
    sandbox.run("mrdct search --adds 12 --effort 1 --out one").fails(1, "from a different search");
}

#[test]
fn every_condition_holds_in_what_is_found() {
    let sandbox = Sandbox::new();
    let find = |options: &str, adds: usize| {
        sandbox.run(&format!("mrdct search --adds {adds} {options} --effort 1 --overwrite --out out")).ok();
        let file = format!("out/adds-{adds}.txt");
        let found = counted(&sandbox, &file);
        assert!(found.number("adds") <= adds as f64);
        (found, sandbox.run(&format!("mrdct transforms file:{file}")).ok())
    };
    let (found, said) = find("--orthogonal", 14);
    assert!(found.number("coding_gain") > 7.9);
    said.says("rows are orthogonal");
    row(&[find("--no-shifts", 14).0], "shifts=0");
    assert!(find("--max-growth 5", 14).0.number("growth_bits") <= 5.0);
    find("--size 4", 6).1.says("4 rows of 4");
    find("--size 16", 30).1.says("16 rows of 16");
    sandbox.run("mrdct search --adds 8 --keep 4 --effort 10 --overwrite --out out").ok();
    sandbox.run("mrdct transforms file:out/adds-8.txt-mmse").ok().says("8 additions, 4 rows of 8");
    let rival = rows(&sandbox.run("mrdct transforms mrdct-k4-mmse --csv").ok().stdout).remove(0);
    assert!(sandbox.csv("out/frontier.csv")[0].number("pruning_error_db") < rival.number("pruning_error_db"));
    for bad in [
        "--adds 0",
        "--adds 14..10",
        "--adds 14 --keep 9",
        "--adds 14 --size 64",
        "--adds 129",
        "--adds 14 --max-growth 21",
    ] {
        assert_eq!(sandbox.run(&format!("mrdct search {bad}")).code, Some(2), "{bad}");
    }
}

#[test]
fn an_interrupted_search_leaves_its_best() {
    let sandbox = Sandbox::new();
    let mut search = sandbox.command("mrdct search --adds 14 --effort 10000 --jobs 1 --out out").spawn().unwrap();
    while !sandbox.path("out/frontier.csv").exists() {
        assert!(search.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(50));
    }
    sandbox.shell(&format!("kill -TERM {}", search.id())).ok();
    search.wait().unwrap();
    assert!(counted(&sandbox, "out/adds-14.txt").number("coding_gain") > 5.0);
}

#[test]
#[ignore = "needs HM"]
fn hm_chooses_on_clips_and_the_report_says_that_they_are_training_clips() {
    let sandbox = Sandbox::with_hm();
    let search = "mrdct search --adds 14 --effort 2 --clips clip_64x64_25.yuv --frames 1";
    sandbox.run(&format!("{search} --out out")).ok().says("HM chooses among").says("order of the rows");
    let found = sandbox.csv("out/frontier.csv").remove(0);
    assert!(sandbox.read("out/report.html").contains("Publish only figures from other clips"));
    let sweep = "mrdct sweep clip_64x64_25.yuv --frames 1 --config ai-only8 --qp 22,27,32,37";
    sandbox.run(&format!("{sweep} --transforms file:out/adds-14.txt,mrdct --out check")).ok().says("12 cached");
    let figures = sandbox.csv("check/bd.csv");
    assert_eq!(figures[0]["bd_rate_y"], found["bd_rate_y"]);
    assert!(figures[0].number("bd_rate_y") < figures[1].number("bd_rate_y"));
    sandbox.run(&format!("{search} --jobs 1 --out again")).ok();
    assert_eq!(sandbox.read("again/adds-14.txt"), sandbox.read("out/adds-14.txt"));
}
