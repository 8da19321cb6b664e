//! Clips that go through ffmpeg.

use crate::common::{Sandbox, frames, run};

const PATTERN: &str = "ffmpeg -v error -y -f lavfi -i testsrc2=size=64x48:rate=25 -frames:v 3";

#[test]
#[ignore = "needs HM and ffmpeg"]
fn samples_arrive_untouched_in_any_layout_range_and_rotation() {
    let sandbox = Sandbox::with_hm();
    for (planar, chroma, depth, stored) in [
        ("yuv420p", (32, 24), 8, "nv12"),
        ("yuv420p", (32, 24), 8, "nv21"),
        ("yuv420p", (32, 24), 8, "yuva420p"),
        ("yuv422p", (32, 48), 8, "uyvy422"),
        ("yuv422p", (32, 48), 8, "yuyv422"),
        ("yuv444p10le", (64, 48), 10, "yuv444p10be"),
    ] {
        let raw = frames(&[(64, 48), chroma, chroma], depth, 2);
        sandbox.write("raw", &raw);
        sandbox
            .run(&format!(
                "ffmpeg -v error -y -f rawvideo -s 64x48 -pix_fmt {planar} -i raw -pix_fmt {stored} -c:v rawvideo a.nut"
            ))
            .ok();
        assert!(sandbox.arrived("a.nut") == raw, "{stored}");
        if stored == "nv12" {
            sandbox.run("ffmpeg -v error -y -i a.nut -c copy -color_range pc full.mkv").ok();
            assert!(sandbox.arrived("full.mkv") == raw, "{stored} in full range");
        }
    }
    sandbox
        .shell(&format!(
            "{PATTERN} upright.mp4 && ffmpeg -v error -i upright.mp4 -c copy -metadata:s:v rotate=90 turned.mp4"
        ))
        .ok();
    assert!(sandbox.arrived("turned.mp4") == sandbox.arrived("upright.mp4"));
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn a_change_of_size_or_depth_is_refused_and_uneven_frames_get_a_note() {
    let sandbox = Sandbox::with_hm();
    let script = format!(
        "{PATTERN} -pix_fmt yuv420p a.h264; {PATTERN} -s 128x96 -pix_fmt yuv420p b.h264; {PATTERN} -pix_fmt yuv420p10le c.h264
         cat a.h264 b.h264 >size.h264; cat a.h264 c.h264 >depth.h264
         {PATTERN} -vf setfield=tff -pix_fmt yuv420p fields.y4m; {PATTERN} -flags +ildct -vf setfield=tff fields.mp4
         ffmpeg -v error -f lavfi -i testsrc2=size=64x48:rate=30000/1001 -frames:v 9 even.mkv
         {PATTERN} -vf 'select=lt(n\\,3)+eq(n\\,9)' -frames:v 4 -fps_mode vfr uneven.mp4"
    );
    sandbox.shell(&script).ok();
    let plan = |clip: &str| sandbox.run(&format!("mrdct sweep {clip} --qp 30 --dry-run"));
    plan("size.h264").fails(1, "from 64x48 yuv420p to 128x96 yuv420p at frame 4");
    plan("depth.h264").fails(1, "to 64x48 yuv420p10le at frame 4");
    plan("size.h264 --frames 3").ok().says("3 frames at 25 frames/s");
    plan("fields.y4m").ok().says("interlaced");
    plan("fields.mp4").ok().says("interlaced");
    plan("uneven.mp4").ok().says("4 frames at 10 frames/s").says("variable");
    assert!(!plan("even.mkv").ok().says("at 29.97 frames/s").stderr.contains("variable"));
}

/// The real ffmpeg, behind a script that lacks one of the two names, as versions 4 and 9 do.
#[test]
#[ignore = "needs HM and ffmpeg"]
fn either_name_of_the_frame_rate_option_will_do() {
    let sandbox = Sandbox::with_hm();
    sandbox.run(&format!("{PATTERN} a.mkv")).ok();
    let real = sandbox.shell("command -v ffmpeg").ok().stdout;
    for unknown in ["-vsync", "-fps_mode"] {
        let script = format!("case \" $* \" in *' {unknown} '*) exit 8;; esac\nexec {} \"$@\"", real.trim());
        let path = sandbox.path_with("ffmpeg", &script);
        run(sandbox.command("mrdct sweep a.mkv --qp 30 --dry-run").env("PATH", path)).ok().says("3 frames at 25");
    }
}
