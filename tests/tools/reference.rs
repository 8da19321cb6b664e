//! Real data, against figures from unpatched HM and from independent floating-point implementations.

use crate::common::{Sandbox, data, row};

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs MRDCT_DATA and HM"]
    fn every_real_clip_is_read_rightly() {
        let folder = data("video");
        let sandbox = Sandbox::with_hm();
        for (name, options, format) in [
            ("100007.yuv", "--size 481x321 --chroma 444", "481x321 8-bit 4:4:4, 1 frame"),
            ("D-BQSquare-5frames_224x128_60p_yuv420_8b.yuv", "", "224x128 8-bit 4:2:0, 5 frames at 60"),
            ("bus_qcif_7.5fps.y4m", "", "176x144 8-bit 4:2:0, 38 frames"),
            ("foreman_352x288_400.yuv", "", "352x288 8-bit 4:0:0, 10 frames"),
            ("foreman_part_qcif.yuv", "", "176x144 8-bit 4:2:0, 3 frames"),
            ("foreman_part_qcif_422.yuv", "", "176x144 8-bit 4:2:2, 3 frames"),
            ("foreman_part_qcif_444.yuv", "", "176x144 8-bit 4:4:4, 3 frames"),
            ("park_joy_420_720p50_frm0to9_480x270.y4m", "", "480x270 8-bit 4:2:0, 10 frames"),
            ("sparks_ref_480x270.yuv42010le.yuv", "", "480x270 10-bit 4:2:0, 5 frames"),
        ] {
            let sweep = format!("mrdct sweep '{folder}/{name}' {options} --qp 37 --transforms mrdct-k4 --overwrite");
            sandbox.run(&format!("{sweep} --dry-run")).ok().says(format);
            sandbox.run(&format!("{sweep} --frames 1")).ok();
        }
    }

    #[test]
    #[ignore = "needs MRDCT_DATA"]
    fn the_image_table_lands_on_the_reference() {
        let folder = data("images");
        let sandbox = Sandbox::new();
        let expected = [
            ("dct", [33.00, 0.890, 83.24], [30.80, 0.849, 86.36]),
            ("sdct", [29.10, 0.801, 82.08], [27.60, 0.758, 86.42]),
            ("bas2008", [31.93, 0.869, 82.55], [29.62, 0.821, 86.14]),
            ("bas2009", [31.46, 0.859, 82.45], [29.10, 0.809, 86.30]),
            ("bas2013", [31.64, 0.865, 82.36], [29.17, 0.817, 86.27]),
            ("rdct", [31.74, 0.866, 82.89], [29.43, 0.814, 86.64]),
            ("mrdct", [30.58, 0.834, 81.94], [26.89, 0.722, 86.94]),
            ("pairwise", [31.62, 0.864, 82.69], [29.17, 0.817, 86.24]),
        ];
        let names = expected.map(|(name, ..)| format!("{name},{name}-k4")).join(",");
        sandbox.run(&format!("mrdct images '{folder}' --transforms {names} --out out")).ok();
        let summary = sandbox.csv("out/summary.csv");
        for (name, cells) in
            expected.into_iter().flat_map(|(name, full, pruned)| [(name.into(), full), (format!("{name}-k4"), pruned)])
        {
            for ((column, tolerance), cell) in
                [("psnr", 0.03), ("ssim", 0.002), ("nz_percent", 0.1)].into_iter().zip(cells)
            {
                row(&summary, &format!("transform={name} images=32")).is_near(column, cell, tolerance);
            }
        }
        row(&summary, "transform=mrdct-k4").is_near("energy_percent", 99.17, 0.005);
        // libjpeg's figure.
        row(&summary, "transform=dct bd_rate=0.0000").is_near("bpp", 0.8923, 0.015 * 0.8923);
    }
}

mod extra {
    use super::*;

    mod real_data {
        use super::*;

        #[test]
        #[ignore = "needs MRDCT_DATA, HM and minutes of encodes"]
        fn basketball_pass_lands_on_the_reference() {
            let clip = data("video/BasketballPass_416x240_50.yuv");
            let sandbox = Sandbox::with_hm();
            let expected = [
                ("hevc", 0.0),
                ("mrdct", 1.4),
                ("mrdct-k4", 2.3),
                ("null", 4.2),
                ("pairwise", 0.5),
                ("pairwise-k4", 1.7),
                ("rdct", 0.4),
                ("dct-k4", 1.3),
            ];
            let sweep = format!("mrdct sweep '{clip}' --qp 22,27,32,37");
            sandbox.run(&format!("{sweep} --transforms {} --out ai", expected.map(|entry| entry.0).join(","))).ok();
            sandbox.run(&format!("{sweep} --transforms hevc --config ra --out ra")).ok();
            for (config, points) in [
                ("ai", [(5414.32, 42.5962), (3206.72, 39.0580), (1802.40, 35.5606), (990.72, 32.3495)]),
                ("ra", [(1841.44, 42.2375), (1040.48, 38.7192), (578.64, 35.6264), (317.36, 32.7150)]),
            ] {
                for (qp, (kbps, psnr)) in [22, 27, 32, 37].into_iter().zip(points) {
                    for name in ["stock", "hevc"] {
                        row(
                            &sandbox.points(config),
                            &format!("transform={name} qp={qp} kbps={kbps:.4} psnr_y={psnr:.4}"),
                        );
                    }
                }
            }
            for (name, rate) in expected {
                // Narrow enough that stock, at 0, passes for none of them.
                row(&sandbox.csv("ai/bd.csv"), &format!("transform={name}")).is_near("bd_rate_y", rate, 0.2);
                row(
                    &sandbox.csv("ai/bd.csv"),
                    &format!(
                        "transform={name} standard_hevc={}",
                        if ["hevc", "null"].contains(&name) { "yes" } else { "no" }
                    ),
                );
            }
            sandbox.run(&format!("mrdct sweep '{clip}' --qp 27 --frames 2 --transforms null --out blocks")).ok();
            row(&sandbox.points("blocks"), "transform=stock blocks_4=3772 blocks_8=876 blocks_16=218 blocks_32=33");
            row(&sandbox.points("blocks"), "transform=null blocks_4=5005 blocks_8=0 blocks_16=246 blocks_32=46");
        }

        #[test]
        #[ignore = "needs MRDCT_DATA, HM and minutes of encodes"]
        fn one_block_size_lands_on_the_reference() {
            let clip = data("video/BasketballPass_416x240_50.yuv");
            let sandbox = Sandbox::with_hm();
            let sweep = |config: &str, expected: &[(&str, &str, f64)]| {
                let names: Vec<&str> = expected.iter().map(|(name, ..)| *name).collect();
                let options =
                    format!("--qp 22,27,32,37 --config {config} --transforms {} --out {config}", names.join(","));
                sandbox.run(&format!("mrdct sweep '{clip}' {options}")).ok();
                for (name, column, value) in expected {
                    row(&sandbox.csv(&format!("{config}/bd.csv")), &format!("transform={name}"))
                        .is_near(column, *value, 0.1);
                }
            };
            let rate = "bd_rate_y";
            sweep(
                "ai-only8",
                &[("dct", rate, -0.21), ("mrdct", rate, 20.60), ("rdct", rate, 7.16), ("mrdct-k4", "bd_psnr_y", -5.35)],
            );
            sweep("ra-only8", &[("mrdct", rate, 20.3), ("rdct", rate, 7.5)]);
            sweep("ai-only16", &[("mrdct@16", rate, 38.4), ("rdct@16", rate, 17.3)]);
            sweep("ai-only32", &[("mrdct@32", rate, 47.8), ("rdct@32", rate, 27.0)]);
            for (qp, kbps, psnr) in
                [(22, 5927.12, 42.3055), (27, 3502.16, 38.6773), (32, 1955.28, 35.1818), (37, 1042.56, 31.9547)]
            {
                row(&sandbox.points("ai-only8"), &format!("transform=stock qp={qp} kbps={kbps:.4} psnr_y={psnr:.4}"));
            }
            row(&sandbox.csv("ai-only8/bd.csv"), "transform=mrdct-k4").is_near("ceiling_psnr_y", 30.4, 0.05);
        }
    }
}
