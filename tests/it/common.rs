//! Running the binary as a user does.

mod desk;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub use desk::*;
use tempfile::NamedTempFile;

/// A path in the checkout.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn binary() -> Command {
    without_settings(Command::new(env!("CARGO_BIN_EXE_riga-plugin")))
}

/// The binary, under a limit such as `-v 400000`.
pub fn under_ulimit(limit: &str) -> Command {
    let mut shell = without_settings(Command::new("sh"));
    shell.arg("-c").arg(format!(r#"ulimit {limit} && exec "$0" "$@""#)).arg(binary().get_program());
    shell
}

/// Keeps the developer's own environment out of the tests.
fn without_settings(mut command: Command) -> Command {
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("RIGA_") {
            command.env_remove(name);
        }
    }
    command
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code().expect("ended by a signal"),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// Runs the binary in `dir` to its end.
pub fn run(dir: &Path, args: &[&str]) -> Run {
    binary().current_dir(dir).args(args).output().unwrap().into()
}

/// A server on a loopback port of the system's choosing. Dropping it kills it.
pub struct Server {
    pub process: Child,
    pub address: String,
    log: NamedTempFile,
}

impl Server {
    /// Runs `serve` or `mock-device`, with `args` as its command line.
    pub fn start(args: &[&str]) -> Self {
        Self::spawn(binary().args(args))
    }

    pub fn spawn(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        command
            .args(["--listen", "127.0.0.1:0"])
            .stdout(Stdio::piped())
            .stderr(log.reopen().unwrap());
        let mut server = Self { process: command.spawn().unwrap(), address: String::new(), log };
        let mut line = String::new();
        BufReader::new(server.process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.trim().strip_prefix("listening on ");
        server.address = address.unwrap_or_else(|| panic!("{line}{}", server.log())).to_owned();
        server
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Writes a self-signed certificate for loopback and its key into `dir`, and gives their paths.
pub fn certificate(dir: &Path) -> (String, String) {
    let pair =
        rcgen::generate_simple_self_signed(["localhost".into(), "127.0.0.1".into()]).unwrap();
    let write = |name: &str, pem: String| {
        fs::write(dir.join(name), pem).unwrap();
        dir.join(name).to_str().unwrap().to_owned()
    };
    (write("cert.pem", pair.cert.pem()), write("key.pem", pair.signing_key.serialize_pem()))
}

#[cfg(unix)]
pub fn signal(process: &Child, signal: rustix::process::Signal) {
    rustix::process::kill_process(rustix::process::Pid::from_child(process), signal).unwrap();
}

/// Waits for something that is bound to happen. The deadline only keeps a failure from hanging.
pub fn eventually(what: &str, mut has_happened: impl FnMut() -> bool) {
    let started = Instant::now();
    while !has_happened() {
        assert!(started.elapsed() < Duration::from_secs(120), "never happened: {what}");
        std::thread::sleep(Duration::from_millis(5));
    }
}

/// The gRPC messages and clients, as any Rust user would generate them.
#[allow(clippy::large_enum_variant, clippy::doc_lazy_continuation)]
pub mod proto {
    tonic::include_proto!("riga.v1");
}
