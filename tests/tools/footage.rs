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
#[ignore = "needs HM and ffmpeg: scripts/test"]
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
#[ignore = "needs HM and ffmpeg: scripts/test"]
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
#[ignore = "needs HM and ffmpeg: scripts/test"]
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
#[ignore = "needs HM and ffmpeg: scripts/test"]
fn a_folder_is_its_clips_and_all_else_in_it_is_named() {
    let sandbox = Sandbox::with_hm();
    let others = ["README.txt", "md5sums", "._a.png", "older/b.png", "clip.cfg"];
    others.iter().for_each(|name| sandbox.write(&format!("clips/{name}"), "some text\n".repeat(99)));
    plan(&sandbox, "clips").fails(1, "holds no clip").says("README.txt");
    sandbox.shell(&format!("mv clip_64x64_25.yuv clips; {} clips/p%02d.PNG", pattern("48x32", 3))).ok();
    let sweep = sandbox.run("mrdct sweep clips --qp 30 --config ldp --transforms stock --out out").ok();
    let sweep = sweep.says("If they are the frames of one clip, name it 'clips/p%02d.PNG'").says("coded all intra");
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
