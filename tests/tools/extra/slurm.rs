//! Against the private Slurm of `scripts/with-slurm`, whose arrays hold at most 5 tasks.

use crate::common::Sandbox;
use crate::own_hm::with_own_hm;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// These tests cancel jobs and stop partitions, which they must never do on a real cluster.
fn assert_slurm_is_private() {
    assert!(std::env::var_os("MRDCT_TEST_SLURM").is_some(), "run this test under scripts/with-slurm");
}

/// What the command said before it began to watch.
fn submit_and_log_out(sandbox: &Sandbox, line: &str) -> String {
    let mut submitter = sandbox.command(line).stderr(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(submitter.stderr.take().unwrap()).lines().map(Result::unwrap);
    let said: String = lines.take_while(|line| !line.contains("log out")).collect();
    submitter.kill().and_then(|()| submitter.wait()).unwrap();
    said
}

#[test]
#[ignore = "needs HM and Slurm"]
fn a_slurm_sweep_survives_its_submitter_and_equals_a_local_one() {
    assert_slurm_is_private();
    let (cluster, local) = (Sandbox::with_hm(), Sandbox::with_hm());
    let sweep = r#"mrdct sweep clip_64x64_25.yuv --transforms mrdct --qp 30..33 --out "it's out""#;
    let submit_and_log_out =
        || submit_and_log_out(&cluster, &format!("{sweep} --slurm --sbatch '--hold --comment \"a b\"'"));
    let said = submit_and_log_out();
    assert!(said.contains("Submitted 5 jobs") && said.contains("Submitted 3 jobs"), "{said}");
    let said = submit_and_log_out();
    assert!(said.contains("8 jobs are still in") && !said.contains("Submitted"), "{said}");
    assert_eq!(cluster.run("squeue -hr -o %k").ok().stdout, "a b\n".repeat(8 + 1));

    // One task is lost, the others run, and the last job collects with nobody watching.
    cluster
        .shell(
            "scancel $(squeue -hr -o %i | grep _ | head -n 1)
             scontrol release $(squeue -h -o %F | sort -u | paste -sd,)
             for i in $(seq 600); do [ -z \"$(squeue -h)\" ] && break; sleep 0.2; done",
        )
        .ok();
    assert_eq!(cluster.points("it's out").len(), 7);
    cluster.run(&format!("{sweep} --slurm")).ok().says("Submitted 1 jobs").says("release build");
    local.run(sweep).ok();
    assert_eq!(cluster.points("it's out"), local.points("it's out"));
    cluster.run(&format!("{sweep} --keep-recon --slurm --sbatch=--partition=none")).fails(1, "partition");

    // The nodes also run a user's own HM, with no other in the cache, and a plugin.
    let lab = with_own_hm();
    lab.shell("rm -r cache/hm").ok();
    lab.run("mrdct plugin new idea.c").ok();
    lab.run("mrdct sweep clip_64x64_25.yuv --transforms plugin:idea.c --qp 30 --hm my-hm --slurm --out out")
        .ok()
        .says("Submitted 2 jobs");
    assert_eq!(lab.points("out").iter().filter(|point| point["build"].starts_with("own-")).count(), 2);
}

/// The cluster `limited` takes 3 tasks in an array, and 5 jobs from a user.
#[test]
#[ignore = "needs HM and Slurm"]
fn on_another_cluster_with_limits_the_jobs_go_in_waves() {
    assert_slurm_is_private();
    let sandbox = Sandbox::with_hm();
    let sweep = "mrdct sweep clip_64x64_25.yuv --transforms mrdct --out out --slurm";
    let queue = "squeue -M limited -hr -o %j | grep mrdct";
    let gated = format!("{sweep} --qp 30..34 --sbatch '-M limited'");
    sandbox.run("scontrol -M limited update partition=main state=down").ok();
    let said = submit_and_log_out(&sandbox, &gated);
    assert!(said.contains("Submitted 3 jobs") && said.contains("6 jobs wait for the next wave"), "{said}");
    let queued = sandbox.shell(queue).ok().stdout;
    assert_eq!((queued.lines().count(), queued.matches("collect").count()), (5, 1), "{queued}");
    let said = submit_and_log_out(&sandbox, &gated);
    assert!(said.contains("4 jobs are still in") && !said.contains("Submitted"), "{said}");

    // With nobody watching, each collecting job submits the next wave.
    sandbox.run("scontrol -M limited update partition=main state=up").ok();
    sandbox.shell(&format!("for i in $(seq 900); do {queue} || break; sleep 0.2; done")).ok();
    assert_eq!(sandbox.points("out").len(), 10);
    sandbox.run(&format!("{sweep} --qp 30..37 --sbatch=--clusters=limited")).ok().says("10 cached");
    assert_eq!(sandbox.points("out").len(), 16);
}
