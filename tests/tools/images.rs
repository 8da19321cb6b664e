use crate::common::{Sandbox, frames, row};

fn with_picture() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("grey.pgm", [b"P5 45 35 255\n".into(), frames(&[(45, 35)], 8, 1)].concat());
    sandbox
}

#[test]
#[ignore = "needs ffmpeg"]
fn every_kind_of_file_with_the_same_luma_gives_the_same_result() {
    let sandbox = with_picture();
    std::fs::create_dir(sandbox.path("in")).unwrap();
    let kinds =
        ["gray.png", "rgb24.ppm", "rgba.png", "ya8.png", "gray16be.png", "gray16be.pgm", "rgba.TIF", "bgr24.bmp"];
    for kind in kinds {
        let format = kind.split('.').next().unwrap();
        sandbox.run(&format!("ffmpeg -v error -i grey.pgm -pix_fmt {format} in/{kind}")).ok();
    }
    let palette = "ffmpeg -v error -i grey.pgm -vf format=rgb24,split[a][b];[a]palettegen=reserve_transparent=0[p];[b][p]paletteuse=dither=none";
    sandbox.run(&format!("{palette} in/palette.png")).ok();
    for options in ["in/palette.bmp", "in/palette.tiff", "-compression_algo lzw in/palette_lzw.tiff"] {
        sandbox.run(&format!("ffmpeg -v error -i in/palette.png {options}")).ok();
    }
    sandbox.run("ffmpeg -v error -i grey.pgm -pix_fmt ya8 in/ya8.tiff").ok();
    image::open(sandbox.path("grey.pgm")).unwrap().into_rgb16().save(sandbox.path("in/rgb16.tiff")).unwrap();
    sandbox.run("ffmpeg -v error -i grey.pgm -q:v 1 lossy.jpg").ok();
    sandbox.run("ffmpeg -v error -i lossy.jpg -pix_fmt gray lossy.pgm").ok();
    sandbox.run("mrdct images grey.pgm lossy.jpg lossy.pgm in --transforms mrdct-k4 --out out").ok();
    let results = sandbox.csv("out/images.csv");
    assert_eq!(results.len(), 3 + kinds.len() + 6);
    results[1].is_near("psnr", results[2].number("psnr"), 0.2);
    for result in &results[3..] {
        assert_eq!(
            [&result["psnr"], &result["ssim"]],
            [&results[0]["psnr"], &results[0]["ssim"]],
            "{}",
            &result["image"]
        );
    }
    let measured =
        sandbox.run("ffmpeg -i grey.pgm -i out/pictures/grey.pgm/mrdct-k4.png -lavfi psnr -f null -").ok().stderr;
    results[0].is_near(
        "psnr",
        measured.split("average:").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap(),
        1e-3,
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn exact_damaged_and_foreign_files_spoil_nothing() {
    let sandbox = with_picture();
    sandbox.run("mrdct images grey.pgm --out alone").ok();
    sandbox.write("flat.pgm", [b"P5 3 2 255\n".into(), vec![128; 6]].concat());
    sandbox.write("cut.pgm", &sandbox.bytes("grey.pgm")[..500]);
    sandbox.write("huge.pgm", "P5 99999 99999 255\n");
    sandbox.write("notes.txt", "");
    sandbox.shell("ffmpeg -v error -i grey.pgm -s 400x400 -f mjpeg whole && head -c 2000 whole >cut.jpg").ok();
    sandbox
        .run("mrdct images . --out alone/all")
        .fails(1, "cut.pgm")
        .says("cut.jpg: ")
        .says("100 million")
        .says("notes.txt: skipped");
    let (all, alone) = (sandbox.csv("alone/all/summary.csv"), sandbox.csv("alone/summary.csv"));
    assert_eq!(all.len(), 14);
    assert_eq!(row(&all, "transform=mrdct exact_images=1 images=2")["psnr"], row(&alone, "transform=mrdct")["psnr"]);

    sandbox.run("mrdct images grey.pgm --transforms mrdct --quality 90 --out alone").ok();
    assert!(sandbox.csv("alone/summary.csv")[0].number("psnr") > row(&alone, "transform=mrdct").number("psnr") + 3.0);
    assert_eq!(sandbox.files("alone/pictures"), ["alone/pictures/grey.pgm/mrdct.png"]);
    assert_eq!(sandbox.csv("alone/against_k.csv").len(), 8);
}

#[test]
fn the_bd_rate_is_that_of_the_curves_against_the_dct() {
    let sandbox = Sandbox::new();
    sandbox.write("grey.pgm", [b"P5 96 96 255\n".into(), frames(&[(96, 96)], 8, 1)].concat());
    sandbox.run("mrdct images grey.pgm --transforms mrdct --qualities 90,20,35,50,70 --out out").ok();
    let (curves, summary) = (sandbox.csv("out/rd.csv"), sandbox.csv("out/summary.csv"));
    for name in ["dct", "mrdct"] {
        let points = curves.iter().filter(|point| &point["transform"] == name);
        sandbox.write(
            name,
            points.fold("bpp,psnr".to_owned(), |text, point| format!("{text}\n{},{}", &point["bpp"], &point["psnr"])),
        );
    }
    let figures: serde_json::Value =
        serde_json::from_str(&sandbox.run("mrdct bd dct mrdct --json").ok().stdout).unwrap();
    assert!(summary.len() == 1 && summary[0].number("bd_rate") > 5.0);
    summary[0].is_near("bd_rate", figures["bd_rate"].as_f64().unwrap(), 0.01);
    row(&curves, &format!("transform=mrdct quality=50 bpp={} psnr={}", &summary[0]["bpp"], &summary[0]["psnr"]));
}
