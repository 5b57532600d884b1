//! `--slurm` against a real cluster of one node, on loopback, in a scratch folder.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use rustix::process::Signal;

use crate::sandbox::{Background, Finished, HOSTILE, Sandbox, wait_until};
use crate::shards::{self, STABLE};

struct Cluster {
    // Dropped in this order: the daemons before their folder.
    daemons: Vec<Background>,
    home: Sandbox,
}

impl Cluster {
    fn start() -> Self {
        let home = Sandbox::new();
        let folder = home.path("").display().to_string();
        let ask = |program: &str, option: &str| {
            home.tool(program, &[option])
                .succeeds()
                .out
                .trim()
                .to_owned()
        };
        let (host, user) = (ask("uname", "-n"), ask("id", "-un"));
        let host = host.split('.').next().unwrap();
        let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
        let [control_port, node_port] =
            listeners.map(|listener| listener.local_addr().unwrap().port());
        home.write(
            "slurm.conf",
            format!(
                "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmctldPort={control_port}\nSlurmdPort={node_port}
                 SlurmUser={user}\nSlurmdUser={user}\nAuthType=auth/munge\nAuthInfo=socket={folder}munge.socket
                 CommunicationParameters=NoCtldInAddrAny,NoInAddrAny\nSlurmdParameters=config_overrides
                 StateSaveLocation={folder}state\nSlurmdSpoolDir={folder}spool
                 SlurmctldPidFile={folder}control.pid\nSlurmdPidFile={folder}node.pid
                 ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nJobAcctGatherType=jobacct_gather/none
                 SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\nSchedulerParameters=batch_sched_delay=0
                 MpiDefault=none\nMailProg=/bin/true\nReturnToService=2
                 NodeName={host} NodeAddr=127.0.0.1 CPUs=4\nPartitionName=test Nodes={host} Default=YES State=UP\n"
            ),
        );
        home.write(
            "munge.key",
            std::iter::repeat_with(|| fastrand::u8(..))
                .take(128)
                .collect::<Vec<_>>(),
        );
        fs::set_permissions(home.path("munge.key"), fs::Permissions::from_mode(0o600)).unwrap();
        let mut cluster = Self {
            daemons: Vec::new(),
            home,
        };
        let mut munged = cluster.command("munged", &["--foreground", "--force"]);
        for (option, file) in [
            ("socket", "socket"),
            ("key-file", "key"),
            ("pid-file", "pid"),
            ("seed-file", "seed"),
        ] {
            munged.arg(format!("--{option}={folder}munge.{file}"));
        }
        cluster.daemons.push(Background::start(&mut munged));
        wait_until(|| cluster.home.has("munge.socket"));
        for daemon in ["slurmctld", "slurmd"] {
            let daemon = Background::start(&mut cluster.command(daemon, &["-D"]));
            cluster.daemons.insert(0, daemon);
        }
        wait_until(|| cluster.ask("sinfo", "--format=%t") == "idle\n");
        cluster
    }

    fn join(&self, mut command: Command) -> Command {
        let path = std::env::var("PATH").unwrap() + ":/usr/sbin";
        command
            .env("SLURM_CONF", self.home.path("slurm.conf"))
            .env("PATH", path);
        command
    }

    fn command(&self, program: &str, arguments: &[&str]) -> Command {
        self.join(self.home.command(program, arguments))
    }

    fn ask(&self, program: &str, format: &str) -> String {
        Finished::of(&mut self.command(program, &["--noheader", format])).out
    }
}

#[test]
#[ignore = "second tier: needs Slurm and munge"]
fn a_job_array_gives_the_rows_of_one_run_and_survives_ctrl_c() {
    let cluster = Cluster::start();
    let sandbox = shards::sandbox();
    let hang = "[ -e hang ] && { echo $$ > draft; mv draft pids; exec sleep 500; }";
    sandbox.task(
        "z",
        true,
        &format!("echo $SLURM_ARRAY_TASK_COUNT; {hang}; echo TRUE"),
    );
    sandbox
        .bench("run suite -c mock.yml -c second.yml -o whole")
        .succeeds();
    let submit = |more: &str| {
        let mut command = sandbox.harness(&format!(
            "run suite -c mock.yml -c second.yml --slurm 3 {more}"
        ));
        command.arg(format!("--out={HOSTILE}%j"));
        cluster.join(command)
    };
    let out = format!("{HOSTILE}%j");

    Finished::of(&mut submit("--sbatch=--partition=none")).refuses("3 of 3 shards are unfinished");

    sandbox.write("hang", "");
    let mut harness = Background::start(&mut submit(""));
    wait_until(|| {
        assert_eq!(harness.0.try_wait().unwrap(), None, "the jobs have failed");
        sandbox.has("pids")
    });
    assert_eq!(harness.stop(Signal::INT), Some(130));
    wait_until(|| cluster.ask("squeue", "--format=%i").is_empty() && !sandbox.any_alive("pids"));
    sandbox.remove("hang");

    Finished::of(&mut submit("")).succeeds();
    assert_eq!(
        sandbox.cells(&out, &STABLE),
        sandbox.cells("whole", &STABLE)
    );
    assert_eq!(
        sandbox.read(&format!("{out}/logs/mock/t/z.yml.log")),
        "3\nTRUE\n"
    );
    assert!(!sandbox.has(&format!("{out}/shards")) && !sandbox.has("pwned"));
}
