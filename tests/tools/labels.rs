//! `LABEL=NAME`.

use crate::common::{MRDCT_MATRIX, Sandbox, frames, row, rows};

#[test]
#[ignore = "needs HM"]
fn a_label_stands_in_every_table_plot_and_csv_file_and_encodes_nothing_again() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("a=b.txt", MRDCT_MATRIX);
    let sweep = "mrdct sweep clip_64x64_25.yuv --qp 22,27,32,37 --config ai,ai-only8 --out out --transforms";
    sandbox.run(&format!("{sweep} file:a=b.txt,rdct,avc")).ok();
    let plain = row(&sandbox.csv("out/bd.csv"), "config=ai transform=file:a=b.txt").clone();
    sandbox.run(&format!("{sweep} 'My <idea>=file:a=b.txt,rdct,avc,HM 18=stock'")).ok().says("0 to encode");
    sandbox.run("mrdct report out").ok().says("My <idea>");
    let labelled = sandbox.csv("out/bd.csv").into_iter().find(|row| row["transform"] == *"My <idea>").unwrap();
    assert_eq!([&labelled["bd_rate_y"], &labelled["anchor"]], [&plain["bd_rate_y"], "HM 18"]);
    let is_shown = |name: &&String| [".csv", ".tex", ".svg"].iter().any(|extension| name.ends_with(extension));
    for name in sandbox.files("out").iter().filter(is_shown) {
        let text = sandbox.read(name);
        assert!(!text.contains("a=b.txt") && text.contains("idea") == text.contains("rdct"), "{name}");
    }
    assert!(sandbox.read("out/report.html").contains("My &lt;idea&gt; is file:a=b.txt"));
}

#[test]
fn other_commands_take_labels_and_keep_the_papers_figures_with_the_name() {
    let sandbox = Sandbox::new();
    let table = rows(&sandbox.run("mrdct transforms BAS=bas2009-k4 M=mrdct@8+16 --csv").ok().stdout);
    row(&table, "transform=BAS paper_counts=0/14/0");
    row(&table, "transform=M@16 adds=44");
    sandbox.write("grey.pgm", [b"P5 45 35 255\n".into(), frames(&[(45, 35)], 8, 1)].concat());
    sandbox.run("mrdct images grey.pgm --transforms Exact=dct,Proposed=mrdct-k4 --out out").ok();
    row(&sandbox.csv("out/summary.csv"), "transform=Proposed").is_near("paper_psnr", 26.37, 0.0);
    for name in ["images.csv", "rd.csv", "against_k.csv"] {
        assert!(!sandbox.read(&format!("out/{name}")).contains("dct"), "{name}");
    }
}

#[test]
fn a_label_that_would_mislead_is_refused() {
    let sandbox = Sandbox::new();
    for (names, cause) in [
        ("=mrdct", "empty label"),
        ("stock=mrdct", "name of another transform"),
        ("rdct=mrdct", "name of another transform"),
        ("MRDCT=lift28", "name of another transform, mrdct"),
        ("pruned=lift28", "name of another transform, mrdct-k4"),
        ("a=mrdct,a=rdct", "same label"),
        ("a=mrdct,b=mrdct", "named twice"),
    ] {
        sandbox.run(&format!("mrdct transforms {names}")).fails(2, cause);
    }
}
