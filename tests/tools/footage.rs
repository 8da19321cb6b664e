//! Folders, numbered frames and pictures as clips.

use crate::common::{Sandbox, frames, row, run};

/// Smooth colours, on which every way to subsample chroma gives nearly the same.
fn pattern(size: &str, count: usize) -> String {
    let colours = "geq=r='40+3*X+9*N':g='200-2*Y-X':b='30+X+2*Y'";
    format!("ffmpeg -v error -y -f lavfi -i \"nullsrc=size={size},format=gbrp,{colours}\" -frames:v {count}")
}

fn plan(sandbox: &Sandbox, clips: &str) -> crate::common::Run {
    sandbox.run(&format!("mrdct sweep {clips} --qp 30 --transforms stock --dry-run"))
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn rgb_is_converted_as_ffmpeg_would_and_alike_from_every_kind_of_file() {
    let sandbox = Sandbox::with_hm();
    let make = pattern("48x32", 1);
    sandbox
        .shell(&format!(
            "{make} a.png; {make} a.bmp; {make} a.ppm; {make} -pix_fmt rgb24 a.tiff; {make} -pix_fmt rgba alpha.png
             {make} -c:v ffv1 a.mkv; {make} -c:v libx264rgb -qp 0 a.mp4; {make} -pix_fmt rgb48be deep.png
             ffmpeg -v error -i a.png -sws_flags area+accurate_rnd -pix_fmt yuv420p a.yuv"
        ))
        .ok();
    let (ours, theirs) = (sandbox.arrived("a.png"), sandbox.bytes("a.yuv"));
    let is_close = |a: &[u8], b: &[u8]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= 1);
    assert!(is_close(&ours, &theirs) && is_close(&ours, &sandbox.arrived("deep.png")));
    for other in ["a.bmp", "a.ppm", "a.tiff", "alpha.png", "a.mkv", "a.mp4"] {
        assert!(sandbox.arrived(other) == ours, "{other}");
    }
    plan(&sandbox, "a.mkv").ok().says("from RGB to 8-bit 4:2:0 in BT.601's limited range");
    plan(&sandbox, "alpha.png").ok().says("alpha is ignored");
    let without_ffmpeg = run(sandbox.command("mrdct sweep a.png --frames 5 --dry-run").env("PATH", ""));
    without_ffmpeg.ok().says("48x32 8-bit 4:2:0, 1 frame").says("from RGB");
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn grey_and_jpeg_keep_their_samples_and_an_odd_size_is_cropped() {
    let sandbox = Sandbox::with_hm();
    let grey = frames(&[(33, 17)], 8, 1);
    sandbox.write("grey.pgm", [b"P5 33 17 255\n", &grey[..]].concat());
    assert!(sandbox.arrived("grey.pgm") == grey);
    plan(&sandbox, "grey.pgm").ok().says("33x17 8-bit 4:0:0, 1 frame at 25 frames/s");

    let (even, odd) = (pattern("48x32", 1), pattern("49x33", 1));
    sandbox
        .shell(&format!(
            "{even} even.png; {odd} odd.png; {even} -pix_fmt yuvj420p even.jpg; {odd} -pix_fmt yuvj420p odd.jpg
             ffmpeg -v error -i even.jpg -f rawvideo even.yuv; head -c -20 even.jpg >cut.jpg"
        ))
        .ok();
    assert!(sandbox.arrived("even.jpg") == sandbox.bytes("even.yuv"));
    assert!(sandbox.arrived("odd.png") == sandbox.arrived("even.png"));
    plan(&sandbox, "odd.jpg").ok().says("48x32 8-bit 4:2:0").says("last column is dropped").says("last row is dropped");
    plan(&sandbox, "cut.jpg").fails(1, "cut.jpg: it is truncated");
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn a_pattern_is_one_clip_in_the_order_of_its_numbers() {
    let sandbox = Sandbox::with_hm();
    let make = pattern("48x32", 4);
    sandbox
        .shell(&format!(
            "mkdir 50% city && {make} -start_number 8 city/f_%d.png; {make} -c:v ffv1 a.mkv; {make} -f apng moving.png
             {make} -pix_fmt yuvj420p -start_number 70 50%%/%04d.jpg
             for f in 50%/*.jpg; do ffmpeg -v error -f image2pipe -i - -f rawvideo - <$f; done >jpeg.yuv"
        ))
        .ok();
    assert!(sandbox.arrived("city/f_%d.png") == sandbox.arrived("a.mkv"));
    assert!(sandbox.arrived("moving.png") == sandbox.arrived("a.mkv"));
    assert!(sandbox.arrived("50%/%04d.jpg") == sandbox.bytes("jpeg.yuv"));
    plan(&sandbox, "city/f_%d.png --fps 50").ok().says("city_f: 48x32 8-bit 4:2:0, 4 frames at 50");
    plan(&sandbox, "50%/%04d.jpg").ok().says("30 frames/s assumed");

    plan(&sandbox, "city/f_%03d.png").fails(1, "another number of digits");
    plan(&sandbox, "city/g_%d.png").fails(1, "no file fits");
    plan(&sandbox, "city/f_%d.png --frames 5").fails(1, "holds only 4");
    sandbox.shell(&format!("{} city/f_12.png", pattern("32x32", 1))).ok();
    plan(&sandbox, "city/f_%d.png").fails(1, "f_12.png is 32x32, not 48x32");
    sandbox.shell("rm city/f_10.png").ok();
    plan(&sandbox, "city/f_%d.png").fails(1, "f_10.png is missing. Pass --frames 2");
    plan(&sandbox, "city/f_%d.png --frames 2").ok();
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn a_folder_is_its_clips_and_all_else_in_it_is_named() {
    let sandbox = Sandbox::with_hm();
    let others = ["README.txt", "md5sums", "._a.png", "older/b.png", "clip.cfg"];
    others.iter().for_each(|name| sandbox.write(&format!("clips/{name}"), "some text\n".repeat(99)));
    plan(&sandbox, "clips").fails(1, "holds no sequence").says("README.txt");
    sandbox.shell(&format!("mv clip_64x64_25.yuv clips; {} clips/p%02d.PNG", pattern("48x32", 3))).ok();
    let sweep = sandbox.run("mrdct sweep clips --qp 30 --config ldp --transforms stock --out out").ok();
    let sweep = sweep.says("If they are the frames of one sequence, name it 'clips/p%02d.PNG'").says("coded all intra");
    let points = sandbox.points("out");
    assert_eq!(points.len(), 4);
    row(&points, "sequence=clip_64x64_25 frames=2");
    row(&points, "sequence=p03 frames=1");
    sandbox.run("mrdct report out").ok();
    for name in others.map(|name| format!("clips/{} is left out", name.split('/').next().unwrap())) {
        assert!(sweep.stderr.contains(&name) && sandbox.read("out/report.html").contains(&name), "{name}");
    }
    sandbox.write("clips/damaged.png", &sandbox.bytes("clips/p01.PNG")[..99]);
    plan(&sandbox, "clips").fails(1, "damaged.png");
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn a_picture_is_coded_as_it_is_or_refused() {
    let sandbox = Sandbox::with_hm();
    let make = pattern("48x32", 1);
    let raw = frames(&[(48, 32)], 12, 1);
    sandbox.write("twelve.raw", raw);
    sandbox
        .shell(&format!(
            "ffmpeg -v error -f rawvideo -pix_fmt gray16le -s 48x32 -i twelve.raw twelve.png
             {make} -pix_fmt gray grey.png; ffmpeg -v error -i grey.png grey.bmp; ffmpeg -v error -i grey.bmp -pix_fmt pal8 palette.png
             {make} -pix_fmt pal8 coloured.png; {make} -pix_fmt yuvj420p dog.jpg; cp dog.jpg my%20dog.jpg; mkdir a%d; cp dog.jpg a%d"
        ))
        .ok();
    plan(&sandbox, "twelve.png").fails(1, "as those of 12 bits do");
    sandbox.run("mrdct images twelve.png").fails(1, "as those of 12 bits do");
    assert!(sandbox.arrived("grey.bmp") == sandbox.arrived("grey.png"));
    plan(&sandbox, "palette.png").ok().says("4:0:0");
    plan(&sandbox, "coloured.png").ok().says("4:2:0");
    assert!(["my%20dog.jpg", "a%d"].iter().all(|name| sandbox.arrived(name) == sandbox.arrived("dog.jpg")));

    let boxed =
        |kind: &str, content: &[u8]| [&(content.len() as u32 + 8).to_be_bytes(), kind.as_bytes(), content].concat();
    let item = boxed("infe", b"\x02\0\0\0\0\x01\0\0gridColor\0");
    sandbox.write("tiled.avif", [boxed("ftyp", b"avif\0\0\0\0"), boxed("meta", &item)].concat());
    plan(&sandbox, "tiled.avif").fails(1, "stored in tiles");
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn names_lead_back_to_the_files() {
    let sandbox = Sandbox::with_hm();
    let make = pattern("48x32", 5);
    sandbox
        .shell(&format!(
            "mkdir left copies short same; {make} left/%04d_left.png; {make} 'copies/clip (%d).png'; {make} -start_number 8 short/f_%d.png
             cp short/f_8.png same/x.png; cp short/f_9.png same/x_2.png; ffmpeg -v error -i same/x.png same/x.jpg; cp same/x.png ."
        ))
        .ok();
    for (folder, pattern) in
        [("left", "left/%04d_left.png"), ("copies", "copies/clip (%d).png"), ("short", "short/f_%d.png")]
    {
        plan(&sandbox, folder).ok().says("5 numbered pictures").says(&format!("name it '{pattern}'"));
        plan(&sandbox, &format!("'{pattern}'")).ok().says("5 frames");
    }
    plan(&sandbox, "same").ok().says("x.jpg: 48x32").says("x.png: 48x32").says("x_2: 48x32");
    let twice = plan(&sandbox, "x.png same/x.png same/x_2.png").ok();
    assert!(
        twice.stderr.lines().any(|line| line.starts_with("x_3: ") && line.ends_with("same/x.png)")),
        "{}",
        twice.stderr
    );
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn the_preview_has_the_pictures_own_colours() {
    let sandbox = Sandbox::with_hm();
    let flat = |colour: &str, output: &str| {
        format!("ffmpeg -v error -f lavfi -i color={colour}:s=32x32,format=rgb24 -frames:v 1 {output}\n")
    };
    let script = flat("0x20c040", "green.png")
        + &flat("0xc02040", "-q:v 1 -pix_fmt yuvj444p red.jpg")
        + &flat("0xf8f8f8", "-pix_fmt gray light.png");
    sandbox.shell(&script).ok();
    sandbox.run("mrdct sweep green.png red.jpg light.png --qp 0 --transforms stock --out out").ok();
    for (name, colour) in [("green", [0x20, 0xc0, 0x40]), ("red", [0xc0, 0x20, 0x40]), ("light", [0xf8; 3])] {
        let shown = image::open(sandbox.path(&format!("out/frames/ai/stock/{name}_QP0.png"))).unwrap().into_rgb8();
        assert!(
            shown.get_pixel(9, 9).0.iter().zip(colour).all(|(a, b)| a.abs_diff(b) <= 2),
            "{name}: {:?}",
            shown.get_pixel(9, 9)
        );
    }
}
