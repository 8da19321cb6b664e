//! One encode and its decode: what identifies it, and the commands that HM gets.

use super::candidate::Candidate;
use super::metric::FurtherMetric;
use super::plan::Plan;
use super::point::Point;
use super::qp::Qp;
use crate::hm::own::OwnHm;
use crate::hm::setup::Setup;
use crate::hm::side_file::SideFile;
use crate::hm::source;
use crate::system::cache::Part;
use crate::system::files;
use crate::system::naming::safe_name;
use anyhow::Result;
use mrdct_core::spec::environment;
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

impl Plan {
    /// In the order of the results.
    pub fn jobs(&self) -> Vec<Job<'_>> {
        let mut jobs = Vec::new();
        for setup in &self.setups {
            for transform in self.transforms_under(setup) {
                jobs.extend(self.qps.0.iter().map(|&qp| Job { plan: self, setup, transform, qp }));
            }
        }
        jobs.retain(Job::is_planned);
        jobs
    }

    /// In the order to run them: the longest first, so that no core is left with a long one at the end.
    pub fn queue(&self) -> Vec<Job<'_>> {
        let mut jobs = self.jobs();
        jobs.sort_by_cached_key(|job| std::cmp::Reverse(job.effort()));
        jobs
    }
}

impl Job<'_> {
    /// Unique in a sweep, and safe as a relative path and as a word in a shell.
    pub fn name(&self) -> String {
        format!(
            "{}/{}/{}_QP{}",
            safe_name(&self.setup.config),
            safe_name(&self.transform.name),
            safe_name(&self.setup.clip.name),
            self.qp
        )
    }

    /// Only a merged folder lacks some combinations of its sequences, configurations, transforms and QPs.
    pub fn is_planned(&self) -> bool {
        self.plan.merged.as_ref().is_none_or(|merged| !merged.absent_jobs.contains(&self.name()))
    }

    pub fn lacking_metrics(&self, point: &Point) -> Vec<&FurtherMetric> {
        self.plan.metrics.iter().filter(|metric| !point.metrics.contains_key(&metric.key)).collect()
    }

    pub fn arithmetic(&self) -> u32 {
        self.transform.arithmetic_at(self.setup.coded.bit_depth)
    }

    /// The version of the arithmetic, and the fingerprints of whatever is not as it was released: a built-in, the
    /// splice, or the user's own programs. Last comes the mark of `--encode-again`.
    pub fn revision(&self) -> String {
        let programs = self.plan.hm.own.as_ref().map(OwnHm::fingerprint);
        let fingerprints =
            [&self.transform.fingerprint, &self.plan.splice, &programs, &self.plan.fresh_start].into_iter().flatten();
        fingerprints.fold(self.arithmetic().to_string(), |revision, fingerprint| format!("{revision}+{fingerprint}"))
    }

    /// A hash of all that the user chose and that decides the bitstream. No name or path is part of it.
    pub fn identity(&self) -> String {
        let Setup { clip, config_text, options, side_files, .. } = self.setup;
        let names_a_file =
            |word: &&String| side_files.iter().any(|file| word.starts_with(&format!("--{}=", file.option)));
        let options: Vec<&String> = options.iter().filter(|word| !names_a_file(word)).collect();
        let side_files: Vec<[&String; 2]> = side_files.iter().map(|file| [&file.option, &file.sha256]).collect();
        let parts = (&clip.sha256, config_text, options, side_files, self.transform.content(), self.qp.0);
        files::sha256(serde_json::json!(parts).to_string())
    }

    /// Names the point in the cache. A new release or another cached build of HM gives the same key for the same bits.
    pub fn key(&self) -> String {
        files::sha256(format!("{} {} {}", source::TREE_SHA256, self.revision(), self.identity()))[..32].into()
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
        let texts = [(Some(self.setup.config_text.clone()), "cfg"), (self.transform.file_text(), "txt")];
        for (text, extension) in texts.into_iter().filter_map(|(text, extension)| Some((text?, extension))) {
            files::write(&self.copy_of(&text, extension), text)?;
        }
        if let Some(plugin) = &self.transform.plugin {
            plugin.check_is_cached(&self.plan.cache)?;
        }
        self.setup.side_files.iter().try_for_each(SideFile::check_unchanged)
    }

    /// The transform's name as HM gets and logs it.
    pub fn hm_transform(&self) -> String {
        if let Some(plugin) = &self.transform.plugin {
            return plugin.for_hm(&self.plan.cache);
        }
        match self.transform.file_text() {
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
        encoder.args(self.setup.side_files.iter().map(|file| format!("--{}={}", file.option, file.path.display())));
        encoder.args(["--TransformStatistics=1", &format!("--QP={}", self.qp), &transform]);
        decoder.args([
            "-b",
            &stream,
            "-o",
            &decoded,
            "--SEIDecodedPictureHash=1",
            "--TransformStatistics=1",
            &transform,
        ]);
        for command in [&mut encoder, &mut decoder] {
            command.env(environment::ARITHMETIC, self.arithmetic().to_string());
        }
        [encoder, decoder]
    }
}
