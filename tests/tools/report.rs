//! Pages, plots and stored folders.

use crate::common::{MRDCT_MATRIX, ROOT, Sandbox, frames, row, run};

/// The page's text after Chromium has loaded it, once every picture has proved to decode.
fn in_chromium(sandbox: &Sandbox, page: &str, pictures: usize) -> String {
    let html = sandbox.read(page);
    assert!(
        !html.contains("<script")
            && !html.contains("href=")
            && html.matches("src=").count() == html.matches("src=\"data:").count()
    );
    let probe = "<script>onload = () => document.body.textContent = [...document.images].filter(i => i.naturalWidth).length + ' shown. ' + document.body.textContent</script>";
    sandbox.write("alone/page.html", html + probe);
    let mut chromium = sandbox.command(
        "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update \
         --disable-sync --user-data-dir=profile --dump-dom",
    );
    let is_root = sandbox.run("id -u").stdout.trim() == "0";
    let dom = run(chromium.args(is_root.then_some("--no-sandbox")).arg(sandbox.path("alone/page.html"))).ok().stdout;
    assert!(dom.contains(&format!("<body>{pictures} shown. ")), "{dom:.3000}");
    dom
}

#[test]
fn a_report_is_redrawn_from_its_folder_alone_and_keeps_names_as_text() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("=<img src=x>&%_32x32.yuv", frames(&[(32, 32), (16, 16), (16, 16)], 8, 1));
    sandbox
        .run("mrdct sweep clip_64x64_25.yuv '=<img src=x>&%_32x32.yuv' --qp 22,27,32,37 --out out")
        .ok()
        .says("mean of 2");
    let (rates, means) = (sandbox.csv("out/bd.csv"), sandbox.csv("out/bd_mean.csv"));
    row(&means, "transform=mrdct").is_near(
        "bd_rate_yuv",
        (rates[0].number("bd_rate_yuv") + rates[3].number("bd_rate_yuv")) / 2.0,
        2e-4,
    );
    assert!(rates[3]["sequence"].starts_with("'="));

    let drawn: Vec<Vec<u8>> = sandbox.files("out").iter().map(|name| sandbox.bytes(name)).collect();
    sandbox.shell("mv out moved && rm -r cache *.yuv moved/plots moved/tables moved/*.csv moved/report.html").ok();
    sandbox.run("mrdct report moved").ok();
    assert!(sandbox.files("moved").iter().map(|name| sandbox.bytes(name)).eq(drawn));

    sandbox.write("moved/report.html", sandbox.read("moved/report.html").replace("&lt;img src=x", "&lt;img x"));
    let text = in_chromium(&sandbox, "moved/report.html", 1 + 2 * (3 + 4));
    assert!(text.contains("--config ai-only8"));
    assert!(text.find("Findings") < text.find("Block sizes") && text.contains("=&lt;img x&gt;&amp;%"));
    assert!(sandbox.read("moved/tables/bd.tex").contains(r"\textless{}img src=x\textgreater{}\&\%\_32x32"));
    sandbox.run("pdftotext moved/plots/clip_64x64_25_ai_gap.pdf -").ok().says("mrdct-k4").says("Bits per frame");
    sandbox.run("pdfinfo moved/plots/clip_64x64_25_ai_rd.pdf").ok().says(" 252 x ");
}

#[test]
fn a_folder_of_format_1_opens_and_a_newer_one_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp -R '{ROOT}/tests/stored/sweep-1' old")).ok();
    let stored = [sandbox.csv("old/points.csv"), sandbox.csv("old/bd.csv")].concat();
    sandbox.run("mrdct report old").ok().says("synthetic");
    let redrawn = [sandbox.csv("old/points.csv"), sandbox.csv("old/bd.csv")].concat();
    assert_eq!(stored.len(), redrawn.len());
    assert!(stored.iter().zip(redrawn).all(|(old, new)| old.0.iter().all(|(column, value)| new.0[column] == *value)));
    sandbox
        .write("old/manifest.json", sandbox.read("old/manifest.json").replacen("\"format\": 1", "\"format\": 99", 1));
    sandbox.run("mrdct report old").fails(1, "newer mrdct");
}

#[test]
fn an_evaluation_composes_the_commands_and_says_what_could_not_run() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("mine.txt", MRDCT_MATRIX.lines().take(2).collect::<Vec<_>>().join("\n"));
    sandbox.write("grey.pgm", [b"P5 45 35 255\n".into(), frames(&[(45, 35)], 8, 1)].concat());
    sandbox.run("mrdct sweep clip_64x64_25.yuv --qp 22,27,32,37").ok();
    // Without a PATH, simulator and synthesis are missing.
    let evaluate = "mrdct evaluate file:mine.txt dct@16 --clips clip_64x64_25.yuv --images grey.pgm --out out";
    run(sandbox.command(evaluate).env("PATH", ""))
        .fails(1, "Synthesis could not run: yosys not found")
        .says("16 cached, 12 to encode");
    let text = in_chromium(&sandbox, "out/report.html", 1 + 2 + (3 + 7) + (3 + 4) + 3 + 1);
    for said in [
        "file:mine.txt takes 8 additions",
        "dct@16 has no graph",
        "null@16",
        "answer different questions",
        "dct@16 is not in the sweep with one block size",
        "On 1 image",
        "cross-checks agree",
        "apt-get install yosys",
    ] {
        assert!(text.contains(said), "{said}");
    }
    let rate = row(&sandbox.csv("mrdct-sweep/bd.csv"), "transform=mrdct-k4").number("bd_rate_y");
    row(&sandbox.csv("out/additions_against_bd_rate.csv"), "config=ai transform=mrdct-k4 adds=10").is_near(
        "bd_rate_y",
        rate,
        0.0,
    );
    row(&sandbox.csv("out/one-size/bd.csv"), "config=ai-only8 transform=mrdct");
}
