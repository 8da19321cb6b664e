//! `mrdct plot`.

use crate::common::{ROOT, Sandbox};

/// With stock and mrdct at four QPs in `run`.
fn with_a_stored_sweep() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("cp -R '{ROOT}/tests/stored/sweep-1' run")).ok();
    sandbox
}

fn tex(sandbox: &Sandbox, flags: &str) -> String {
    sandbox.run(&format!("mrdct plot {flags} --out figure.tex")).ok();
    sandbox.read("figure.tex")
}

/// The points of each curve, with those of the inset last.
fn curves(tex: &str) -> Vec<Vec<(f64, f64)>> {
    let point = |line: &str| {
        let (x, y) = line.trim().strip_prefix('(')?.strip_suffix(')')?.split_once(", ")?;
        Some((x.parse().unwrap(), y.parse().unwrap()))
    };
    tex.split("coordinates {")
        .skip(1)
        .map(|rest| rest.split('}').next().unwrap().lines().filter_map(point).collect())
        .collect()
}

/// The range of the last axis along x or y.
fn last_range(tex: &str, axis: char) -> [f64; 2] {
    ["min", "max"]
        .map(|end| tex.rsplit(&format!("{axis}{end}=")).next().unwrap().split(',').next().unwrap().parse().unwrap())
}

#[test]
fn a_figure_holds_the_points_of_the_sweep() {
    let sandbox = with_a_stored_sweep();
    let points = sandbox.csv("run/points.csv");
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("run/manifest.json")).unwrap();
    let size = &manifest["setups"][0]["coded"]["size"];
    let pixels = size["width"].as_f64().unwrap() * size["height"].as_f64().unwrap();
    for (flags, x, unit, y) in [
        ("", "kbps", 1.0, "psnr_y"),
        ("--rate bits --metric psnr_v", "bits_per_frame", 1.0, "psnr_v"),
        ("--rate bpp --metric YUV", "bits_per_frame", pixels, "psnr_yuv"),
        ("--x qp --metric ssim_y", "qp", 1.0, "ssim_y"),
    ] {
        let drawn = curves(&tex(&sandbox, &format!("run --zoom none {flags}"))).concat();
        assert_eq!(drawn.len(), points.len());
        for (point, drawn) in points.iter().zip(drawn) {
            point.is_near(x, drawn.0 * unit, 1e-5 * drawn.0 * unit);
            point.is_near(y, drawn.1, 1e-4);
        }
    }
    let chosen = tex(&sandbox, "run --transforms mrdct --qp 25..35");
    assert!(curves(&chosen).len() == 1 && curves(&chosen)[0].len() == 2 && !chosen.contains("title="));
}

#[test]
fn the_inset_shows_the_gap_of_curves_that_coincide() {
    let sandbox = with_a_stored_sweep();
    let gap = sandbox.csv("run/bd.csv")[0].number("bd_psnr_y").abs();
    for flags in ["", "--zoom 27..32", "--zoom 32"] {
        let figure = tex(&sandbox, &format!("run --x qp {flags}"));
        let ([low, high], [first, last]) = (last_range(&figure, 'y'), last_range(&figure, 'x'));
        assert!(figure.matches(r"\begin{axis}").count() == 2 && high - low < 10.0 * gap, "{figure}");
        assert!(first < 32.0 && 32.0 < last);
    }
    let alone = tex(&sandbox, "run --x qp --transforms stock --zoom 27..32");
    assert!(matches!(last_range(&alone, 'x'), [26.0..27.0, 32.0..33.0]), "{alone}");
    assert_eq!(tex(&sandbox, "run --transforms stock").matches(r"\begin{axis}").count(), 1);
}

#[test]
fn svg_and_png_have_their_true_size_and_keep_text_as_text() {
    let sandbox = with_a_stored_sweep();
    sandbox.run("mrdct plot run --label 'mrdct=<b>&, K=4' --title '</text>' --width 127mm --out a.SVG").ok();
    let svg = sandbox.read("a.SVG");
    assert!(
        svg.starts_with("<svg width=\"360pt\"") && svg.contains("&lt;b&gt;&amp;, K=4") && svg.contains("&lt;/text&gt;")
    );
    sandbox.run("mrdct plot run --width 2in --label mrdct=中 --out a.png").ok().says("font has no 中");
    let png = png::Decoder::new(std::io::Cursor::new(sandbox.bytes("a.png"))).read_info().unwrap();
    let metres = f64::from(png.info().width) / f64::from(png.info().pixel_dims.unwrap().xppu);
    assert!((metres - 0.0508).abs() < 1e-5);
    let picture = image::open(sandbox.path("a.png")).unwrap().to_rgb8();
    assert!([[0, 0, 0], [0, 114, 178], [255; 3]].iter().all(|colour| picture.pixels().any(|pixel| pixel.0 == *colour)));
}

#[test]
fn a_flag_that_cannot_be_followed_is_refused() {
    let sandbox = with_a_stored_sweep();
    for (flags, cause) in [
        ("--out a.eps", "ends in .svg"),
        ("--out a.pdf --x qp --rate bpp", "no meaning"),
        ("--out a.pdf --metric vmaf", "only psnr_y"),
        ("--out a.pdf --sequence foreman", "no sequence 'foreman'"),
        ("--out a.pdf --config ra", "no configuration 'ra'"),
        ("--out a.pdf --zoom 40..45", "--zoom names QP 40..45"),
        ("--out a.pdf --qp 22,27 --zoom 32", "--zoom names QP 32"),
        ("--out a.pdf --width 3.5", "with in, cm, mm or pt"),
        ("--out a.pdf --width 3.5mm", "2in to 12in"),
        ("--out a.pdf --label mrdct=stock", "would stand for both"),
        ("--out a.pdf --transforms mrdct --label stock=HEVC", "leaves out"),
    ] {
        sandbox.run(&format!("mrdct plot run {flags}")).fails(2, cause);
    }
    assert!(!sandbox.path("a.pdf").exists());
}

#[test]
#[ignore = "needs HM"]
fn a_transform_keeps_its_look_and_no_two_look_alike() {
    let sandbox = Sandbox::with_hm();
    let names = "mrdct,rdct,sdct,avc,lift14,lift28,pairwise,bas2008,bas2009";
    sandbox
        .run(&format!(
            "mrdct sweep clip_64x64_25.yuv --frames 1 --qp 37 --config ai,ai-only8 --transforms {names} --out run"
        ))
        .ok();
    sandbox.run("mrdct plot run --out a.pdf").fails(2, "choose with --config from ai, ai-only8");
    let looks = |flags: &str| {
        let figure = tex(&sandbox, &format!("run {flags}"));
        figure
            .lines()
            .filter_map(|line| Some(line.split_once("/.style={color=")?.1.to_owned()))
            .collect::<Vec<String>>()
    };
    let all = looks("--config ai");
    let distinct =
        |part: fn(&str) -> &str| all.iter().map(|look| part(look)).collect::<std::collections::HashSet<_>>().len();
    assert_eq!(
        [distinct(|look| look.split_once('}').unwrap().0), distinct(|look| look.split_once("mark=").unwrap().1)],
        [10, 10]
    );
    assert_eq!(
        looks("--config ai-only8 --transforms lift28,rdct,stock --label rdct=R"),
        [6, 2, 0].map(|place| all[place].clone())
    );
}

#[test]
#[ignore = "needs HM"]
fn the_near_lossless_end_is_drawn_only_if_it_is_asked_for() {
    let sandbox = Sandbox::with_hm();
    sandbox.run("mrdct sweep clip_64x64_25.yuv --frames 1 --qp 2..47:5 --transforms mrdct --out run").ok();
    sandbox.run("mrdct plot run --out a.svg").ok().says("--qp 2,7,12,17,22,27,32,37,42,47 shows all");
    let highest = |flags: &str| last_range(&tex(&sandbox, &format!("run --zoom none {flags}")), 'y')[1];
    assert!(highest("") < 51.5 && highest("--qp 0..50") > 60.0);
    let has_tick_of_60 =
        |plot: &str| sandbox.read(&format!("run/plots/clip_64x64_25_ai_{plot}.svg")).contains(">\n60\n<");
    assert_eq!(["rd", "qp"].map(has_tick_of_60), [false, true]);
}
