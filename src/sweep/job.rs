//! One encode and its decode: what identifies it, and the commands that HM gets.

use super::plan::{Candidate, Plan};
use super::qp::Qp;
use super::store;
use crate::hm::setup::Setup;
use crate::system::cache::Part;
use crate::system::files::{self, slug};
use anyhow::{Result, ensure};
use std::path::PathBuf;
use std::process::Command;

/// What HM writes, in the folder that it runs in.
pub const STREAM: &str = "stream.bin";
pub const RECON: &str = "recon.yuv";
pub const DECODED: &str = "decoded.yuv";

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub plan: &'a Plan,
    pub setup: &'a Setup,
    pub transform: &'a Candidate,
    pub qp: Qp,
}

impl Job<'_> {
    /// Unique in a sweep, and safe as a relative path and as a word in a shell.
    pub fn name(&self) -> String {
        format!(
            "{}/{}/{}_QP{}",
            slug(&self.setup.config),
            slug(&self.transform.name),
            slug(&self.setup.clip.name),
            self.qp
        )
    }

    /// A hash of all that decides the bitstream. No name or path is part of it.
    pub fn identity(&self) -> String {
        let Setup { clip, config_text, options, side_files, .. } = self.setup;
        let side_files: Vec<&String> = side_files.iter().map(|(_, _, hash)| hash).collect();
        let transform = self
            .transform
            .matrix_text()
            .map_or(self.transform.name.clone(), |matrix| matrix + &self.transform.suffixes);
        files::sha256(
            serde_json::json!([
                self.plan.hm.version,
                clip.sha256,
                config_text,
                options,
                side_files,
                transform,
                self.qp
            ])
            .to_string(),
        )
    }

    /// Names the point in the cache. The build's flavour counts too, since it decides the CPU times.
    pub fn key(&self) -> String {
        files::sha256(format!("{} {} {}", store::FORMAT, self.plan.hm.flavour, self.identity()))[..32].into()
    }

    /// Roughly proportional to the time that it takes.
    pub fn effort(&self) -> u64 {
        let samples = (self.setup.coded.frame_samples() * self.setup.coded_frames()) as f64;
        (samples * if self.setup.is_intra { 1.0 } else { 3.0 } * 0.975f64.powi(self.qp.0.into())) as u64
    }

    /// HM reads its own copies of configuration and matrix, so that editing the originals cannot change a running sweep.
    fn copy_of(&self, text: &str, extension: &str) -> PathBuf {
        Part::Inputs.below(&self.plan.cache).join(format!("{:.32}.{extension}", files::sha256(text)))
    }

    pub fn prepare_inputs(&self) -> Result<()> {
        let texts = [(Some(self.setup.config_text.clone()), "cfg"), (self.transform.matrix_text(), "txt")];
        for (text, extension) in texts.into_iter().filter_map(|(text, extension)| Some((text?, extension))) {
            files::write(&self.copy_of(&text, extension), text)?;
        }
        for (_, path, hash) in &self.setup.side_files {
            ensure!(files::sha256_of_file(path)? == *hash, "{}: it has changed since the sweep began", path.display());
        }
        Ok(())
    }

    /// The transform's name as HM gets and logs it.
    pub fn hm_transform(&self) -> String {
        match self.transform.matrix_text() {
            Some(matrix) => format!("file:{}{}", self.copy_of(&matrix, "txt").display(), self.transform.suffixes),
            None => self.transform.name.clone(),
        }
    }

    /// Encoder and decoder. The names of the files that they write start with `prefix`.
    pub fn commands(&self, prefix: &str) -> [Command; 2] {
        let [stream, recon, decoded] = [STREAM, RECON, DECODED].map(|name| format!("{prefix}{name}"));
        let [mut encoder, mut decoder] = [self.plan.hm.encoder(), self.plan.hm.decoder()].map(Command::new);
        let transform = format!("--Transform={}", self.hm_transform());
        encoder.arg("-c").arg(self.copy_of(&self.setup.config_text, "cfg")).arg("-i").arg(&self.setup.clip.raw);
        encoder.args(["-b", &stream, "-o", &recon]).args(&self.setup.options);
        encoder.args(self.setup.side_files.iter().map(|(option, path, _)| format!("--{option}={}", path.display())));
        encoder.args([&format!("--QP={}", self.qp), &transform]);
        decoder.args([
            "-b",
            &stream,
            "-o",
            &decoded,
            "--SEIDecodedPictureHash=1",
            "--TransformStatistics=1",
            &transform,
        ]);
        [encoder, decoder]
    }
}
