//! Pages, plots and stored folders.

use crate::common::{MRDCT, MRDCT_MATRIX, ROOT, Sandbox, frames, row, run};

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
#[ignore = "needs HM"]
fn the_page_opens_with_curves_and_one_table_and_the_terminal_ends_with_that_table() {
    let sandbox = Sandbox::with_three_clips();
    let sweep = "sweep clips --qp 22,27,32,37 --config ai-only8 --transforms mrdct,rdct,avc --out out";
    let terminal = sandbox.shell(&format!("'{MRDCT}' {sweep} 2>&1")).ok().stdout;
    let ending: Vec<&str> = terminal.lines().rev().take(2).collect();
    assert!(ending[0].starts_with("Report: ") && ending[0].ends_with("/out/report.html"), "{terminal}");
    assert!(ending[1].starts_with("mean of 3") && !terminal.contains("state no level"), "{terminal}");

    let page = sandbox.read("out/report.html");
    let (open, folded) = page.split_once("<details").unwrap();
    assert_eq!((open.matches("<img").count(), open.matches("<table").count()), (1, 1));
    assert!(open.find("PSNR against rate").unwrap() < open.find("<table").unwrap());
    assert!(open.contains("With 3 sequences, each interval holds only for similar content"));
    assert!(folded.contains("state no level") && folded.contains("Filled points are the frontier"));
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn each_frame_has_the_type_size_and_quality_that_ffmpeg_finds() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("five_64x64.yuv", frames(&[(64, 64), (32, 32), (32, 32)], 8, 5));
    let sweep = "mrdct sweep five_64x64.yuv --qp 27 --config ra,ldp --transforms stock --keep-streams --out out";
    sandbox.run(sweep).ok();
    let table = sandbox.csv("out/frames.csv");
    assert_eq!(table.len(), 10);
    for config in ["ra", "ldp"] {
        let stream = format!("out/streams/{config}/stock/five_64x64_QP27.bin");
        let probe = format!("ffprobe -v error -f hevc -show_entries frame=pkt_size,pict_type -of csv=p=0 {stream}");
        let listing = sandbox.run(&probe).ok().stdout;
        let listing: Vec<Vec<&str>> = listing.split_whitespace().map(|line| line.split(',').collect()).collect();
        let compare = format!(
            "ffmpeg -v error -f rawvideo -s 64x64 -r 1 -i five_64x64.yuv -f hevc -r 1 -i {stream} -lavfi psnr=f=- -f null -"
        );
        let qualities = sandbox.run(&compare).ok().stdout;
        assert_eq!((listing.len(), qualities.lines().count()), (5, 5));
        for (poc, (probed, quality)) in listing.iter().zip(qualities.lines()).enumerate() {
            let frame = row(&table, &format!("config={config} transform=stock qp=27 poc={poc} type={}", probed[1]));
            // A packet also holds the picture's hash, of about 57 bytes.
            frame.is_near("bits", 8.0 * (probed[0].parse::<f64>().unwrap() - 57.0), 32.0);
            for column in ["psnr_y", "psnr_u", "psnr_v"] {
                let value = quality.split(' ').find_map(|word| word.strip_prefix(column)?.strip_prefix(':'));
                frame.is_near(column, value.unwrap().parse().unwrap(), 0.006);
            }
        }
    }
    sandbox.shell("cp out/logs/ra/stock/*_enc.log out/logs/ldp/stock").ok();
    sandbox.run("mrdct report out").ok().says("frames.csv lacks 1 of the points");
    assert!(sandbox.csv("out/frames.csv").iter().all(|frame| frame["config"] == *"ra"));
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

mod extra {
    use super::*;
    use crate::large_folder;

    #[test]
    #[ignore = "needs HM"]
    fn a_large_sweep_has_a_small_page_and_all_its_files() {
        let sandbox = Sandbox::with_hm();
        sandbox.run(&format!("mrdct {} --out seed", large_folder::SWEEP)).ok();
        large_folder::multiply(&sandbox.path("seed"), &sandbox.path("large"), 30);
        sandbox.run("mrdct report large").ok().says("mean of 30");
        let page = sandbox.read("large/report.html");
        assert!((3_000_000..5_000_000).contains(&page.len()), "{}", page.len());
        assert!(page.contains("The folder plots/ has all") && page.contains("the first 500 of 1320 rows"));
        assert_eq!(sandbox.files("large/plots").iter().filter(|name| name.contains("sequence_")).count(), 30 * 3 * 2);
        assert_eq!(sandbox.read("large/tables/points.tex").matches("sequence").count(), 1320);
    }

    #[test]
    #[ignore = "needs HM, Chromium and Poppler"]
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
        assert!(sandbox.files("moved/plots").iter().all(|name| !name.contains("additions_against")));

        sandbox.write("moved/report.html", sandbox.read("moved/report.html").replace("&lt;img src=x", "&lt;img x"));
        let text = in_chromium(&sandbox, "moved/report.html", 2 + 2 * (3 + 4));
        assert!(text.contains("--config ai-only8"));
        assert!(text.contains("=&lt;img x&gt;&amp;%"));
        assert!(sandbox.read("moved/tables/bd.tex").contains(r"\textless{}img src=x\textgreater{}\&\%\_32x32"));
        sandbox.run("pdftotext moved/plots/clip_64x64_25_ai_gap.pdf -").ok().says("mrdct-k4").says("Bits per frame");
        sandbox.run("pdfinfo moved/plots/clip_64x64_25_ai_rd.pdf").ok().says(" 252 x ");
    }

    #[test]
    #[ignore = "needs HM and Chromium"]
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
        let text = in_chromium(&sandbox, "out/report.html", 2 + 1 + 2 + (3 + 7) + (3 + 4) + 3);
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
        // The two pruned transforms have a ceiling there, which leaves too few for a plot of the frontier.
        let frontier = sandbox.csv("out/one-size/additions_against_bd_rate.csv");
        row(&frontier, "transform=mrdct");
        assert_eq!(frontier.len(), 1);
    }
}
