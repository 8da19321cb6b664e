//! Every LaTeX file compiles, and shows users' text as it is.

use crate::common::{Sandbox, frames};

const LABEL: &str = r#"a_b & 5% #1 {$x^2} \end [α≤4], "q" -- é~"#;

/// The text of the pages, and pdfLaTeX's log.
fn compiled(sandbox: &Sandbox, packages: &str, body: &str) -> (String, String) {
    let page = r"\pdfpagewidth=16in \textwidth=14in \oddsidemargin=0in \pdfpageheight=30in \textheight=28in";
    sandbox.write(
        "paper.tex",
        format!("\\documentclass{{article}}{packages}{page}\n\\begin{{document}}\n{body}\n\\end{{document}}\n"),
    );
    let log = sandbox.run("pdflatex -interaction=nonstopmode -halt-on-error paper.tex").ok().stdout;
    assert!(!sandbox.read("paper.log").contains("Missing character"));
    (sandbox.run("pdftotext -layout paper.pdf -").ok().stdout, log)
}

#[test]
#[ignore = "needs HM, pdfLaTeX with pgfplots, and Poppler"]
fn every_table_and_figure_compiles_at_its_true_width() {
    let sandbox = Sandbox::with_three_clips();
    sandbox.write("clips/[grey]_32x32_400.yuv", frames(&[(32, 32)], 8, 1));
    sandbox.write("clips/BQSquare_416x240_60.yuv", frames(&[(416, 240), (208, 120), (208, 120)], 8, 1));
    let sweep =
        "mrdct sweep clips --qp 22,27,32,37,42 --config ai,ai-only8 --transforms mrdct,mrdct-k4,null --metric ms_ssim";
    sandbox.run(&format!("{sweep} --out run")).ok();
    sandbox.run(&format!("mrdct report run --label 'mrdct={LABEL}' --label null=中 --out out")).ok();
    sandbox.write("grey.pgm", [b"P5 45 35 255\n".into(), frames(&[(45, 35)], 8, 1)].concat());
    sandbox.run("mrdct images grey.pgm --out out/images").ok();
    sandbox.run("mrdct transforms --out out/transforms").ok();
    sandbox.write("out/matrix.tex", sandbox.run("mrdct transforms lift14 --emit latex").ok().stdout);
    let tables: Vec<String> = sandbox.files("out").into_iter().filter(|name| name.ends_with(".tex")).collect();
    assert!(tables.len() > 12);
    let (text, _) = compiled(
        &sandbox,
        r"\usepackage{amsmath}",
        &tables.iter().map(|name| format!("\\input{{{name}}}\\par\n")).collect::<String>(),
    );
    assert!(text.contains("U+4E2D"));
    // The summary needs no package.
    let (text, _) = compiled(&sandbox, "", r"\input{out/tables/summary.tex}");
    for said in
        [r"b & 5% #1 {$x", r#"\end [α≤4], "q" --"#, "Class D", "Others", "Overall", "Decoding time", "has no chroma"]
    {
        assert!(text.contains(said), "{said} in\n{text}");
    }

    let figures = [
        ("--width 252pt", 252.0),
        ("--x qp --zoom 27..32 --width 2.5in --title '50% & more'", 180.675),
        ("--config ai-only8 --rate bpp --metric ms_ssim_y --zoom 37 --width 18cm", 512.15),
        ("--rate bits --metric ssim_db --qp 22", 252.945),
    ];
    let mut body = String::new();
    for (number, (flags, _)) in figures.iter().enumerate() {
        let config = if flags.contains("--config") { "" } else { "--config ai" };
        sandbox.run(&format!("mrdct plot out --sequence BQSquare_416x240_60 {config} {flags} --out {number}.tex")).ok();
        body += &format!("\\sbox0{{\\input{{{number}.tex}}\\unskip}}\\typeout{{WIDTH \\the\\wd0}}\\usebox0\\par\n");
    }
    for packages in [r"\usepackage{pgfplots}", r"\usepackage{pgfplots}\pgfplotsset{compat=newest}"] {
        let (text, log) = compiled(&sandbox, packages, &body);
        let widths =
            log.lines().filter_map(|line| line.strip_prefix("WIDTH ")?.strip_suffix("pt")?.parse::<f64>().ok());
        let errors: Vec<f64> = widths.zip(figures).map(|(found, (_, wanted))| (found - wanted).abs()).collect();
        assert!(errors.len() == figures.len() && errors.iter().all(|&error| error < 0.05), "{errors:?}");
        assert!(
            ["50% & more", "b & 5% #1", "Bits per pixel", "mrdct-k4"].iter().all(|said| text.contains(said)),
            "{text}"
        );
    }
    sandbox.run("mrdct plot out --sequence a_32x32 --config ai --width 8.89cm --out a.pdf").ok();
    sandbox.run("pdfinfo a.pdf").ok().says(" 252 x ");
}
