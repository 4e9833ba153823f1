//! The load measurement of docs/server.md:
//! `cargo test --test it fronts::load -- --ignored --nocapture --test-threads 1`

#![cfg(target_os = "linux")]

use std::fs;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::client::{self, Client, compile, connect, yaml};
use super::{Desk, Files, QUICK, on_manila, waveforms};
use crate::common::proto::{CompileRequest, SequenceRequest, sequence_request};
use crate::common::{Server, project};

const CLIENTS: usize = 16;
const ROUNDS: usize = 5;
const JOBS_PER_CLIENT_AND_ROUND: usize = 25;
const CANCEL_EVERY: usize = 10;
const SEEDS: usize = 23;

fn resident_megabytes(server: &Server) -> f64 {
    let status = fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let line = status.lines().find(|line| line.starts_with("VmRSS:")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() * 1.024e-3
}

fn spread(mut times: Vec<Duration>) -> String {
    times.sort();
    let (count, median, worst) = (times.len(), times[times.len() / 2], times[times.len() - 1]);
    format!("n = {count}, median {median:.1?}, worst {worst:.1?}")
}

/// Runs the jobs with these numbers, and gives the time to each reply.
async fn work(
    mut client: Client,
    jobs: std::ops::Range<usize>,
    expected: Arc<Vec<Files>>,
) -> Vec<Duration> {
    let (job, mut times) = (yaml(&on_manila(QUICK)), Vec::new());
    for number in jobs {
        let (seed, started) = (number % SEEDS, Instant::now());
        let request = CompileRequest { seed: Some(seed as u64), ..job.clone() };
        let mut events = client.compile(request).await.unwrap().into_inner();
        if number % CANCEL_EVERY != 0 {
            let reply = client::finish(events).await.unwrap();
            times.push(started.elapsed());
            assert!(
                reply.verification.passed && waveforms(reply.files) == expected[seed],
                "job {number}"
            );
        } else if number % (2 * CANCEL_EVERY) == 0 {
            // Half of the cancelled jobs have begun, and half still wait.
            events.message().await.unwrap();
        }
    }
    times
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
#[ignore = "a measurement"]
async fn many_small_jobs_get_their_own_replies_in_flat_memory() {
    let desk = Desk::with_job(&on_manila(QUICK));
    let by_command_line = |seed| {
        desk.expect(0, &format!("compile job.yaml --out out --force --seed {seed}"));
        waveforms(desk.files("out"))
    };
    let expected: Arc<Vec<_>> = Arc::new((0..SEEDS).map(by_command_line).collect());

    let server = Server::start(&["serve"]);
    let (started, mut times, mut memory) = (Instant::now(), Vec::new(), Vec::new());
    for round in 0..ROUNDS {
        let mut clients = tokio::task::JoinSet::new();
        for client in 0..CLIENTS {
            let first = (round * CLIENTS + client) * JOBS_PER_CLIENT_AND_ROUND;
            let jobs = first..first + JOBS_PER_CLIENT_AND_ROUND;
            clients.spawn(work(connect(&server).await, jobs, expected.clone()));
        }
        times.extend(clients.join_all().await.concat());
        memory.push(resident_megabytes(&server));
    }
    let jobs = ROUNDS * CLIENTS * JOBS_PER_CLIENT_AND_ROUND;
    assert_eq!(times.len(), jobs - jobs / CANCEL_EVERY);
    println!("{jobs} jobs in {:.1?}; replies: {}", started.elapsed(), spread(times));
    println!("resident MB after each round: {memory:.1?}");
    assert!(memory[ROUNDS - 1] < 1.25 * memory[1]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
#[ignore = "a measurement"]
async fn cancelled_long_sequences_leave_the_memory_level() {
    let server = Server::start(&["serve", "--workers", "2"]);
    let mut client = connect(&server).await;
    let gate = compile(&mut client, yaml(&on_manila(QUICK))).await.unwrap().files;
    let steps = format!("steps: [{}]", "{play: a}, {rz: {q0: 17 deg}}, ".repeat(5000));
    let request = SequenceRequest {
        source: Some(sequence_request::Source::SequenceYaml(steps)),
        bundles: [("a".to_owned(), client::message(gate))].into(),
        ..SequenceRequest::default()
    };
    let mut memory = Vec::new();
    for _ in 0..ROUNDS {
        let mut clients = tokio::task::JoinSet::new();
        for number in 0..CLIENTS as u32 {
            let (mut client, request) = (client.clone(), request.clone());
            clients.spawn(async move {
                for _ in 0..JOBS_PER_CLIENT_AND_ROUND {
                    let patience = Duration::from_millis(50) * (1 + number);
                    let _ = tokio::time::timeout(patience, client.sequence(request.clone())).await;
                }
            });
        }
        clients.join_all().await;
        tokio::time::sleep(Duration::from_secs(1)).await;
        memory.push(resident_megabytes(&server));
    }
    println!("resident MB when idle after each round: {memory:.1?}");
    assert!(memory[ROUNDS - 1] < 1.5 * memory[0]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
#[ignore = "a measurement"]
async fn a_busy_server_answers_promptly() {
    const REPEATS: u32 = 10;
    let server = Server::start(&["serve", "--workers", "1", "--queue", "1"]);
    let (mut client, channel) = (connect(&server).await, client::channel(&server).await);
    let chain10 = yaml(&example("chain10"));
    let mut times: [Vec<Duration>; 3] = Default::default();
    let [idle, health, verify] = &mut times;
    for repeat in 0..REPEATS {
        let started = Instant::now();
        let files = compile(&mut client, yaml(&on_manila(QUICK))).await.unwrap().files;
        idle.push(started.elapsed());

        let large = client.compile(chain10.clone()).await.unwrap();
        tokio::time::sleep(Duration::from_millis(300) * (1 + repeat)).await;
        let started = Instant::now();
        assert!(client::is_serving(channel.clone(), "").await);
        health.push(started.elapsed());
        let started = Instant::now();
        assert!(client.verify(client::verification_of(files)).await.unwrap().get_ref().passed);
        verify.push(started.elapsed());
        drop(large);
    }
    let labels = ["compile when idle", "health when busy", "verify when busy"];
    for (label, times) in labels.into_iter().zip(times) {
        println!("{label}: {}", spread(times));
    }
}

/// An example's job with its device inline.
fn example(name: &str) -> String {
    let job = fs::read_to_string(project(&format!("examples/{name}.yaml"))).unwrap();
    let inline = |line: &str| match line.strip_prefix("device: ../") {
        Some(path) => {
            let device = fs::read_to_string(project(path)).unwrap();
            format!("device:\n  {}\n", device.replace('\n', "\n  "))
        }
        None => format!("{line}\n"),
    };
    job.lines().map(inline).collect()
}

/// The processor time that the server has used, which Linux counts in hundredths of a second.
fn ticks(server: &Server) -> u64 {
    let stat = fs::read_to_string(format!("/proc/{}/stat", server.process.id())).unwrap();
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
#[ignore = "a measurement"]
async fn a_cancelled_job_lets_go_promptly() {
    const REPEATS: u32 = 12;
    let server = Server::start(&["serve", "--workers", "1", "--queue", "1"]);
    let mut client = connect(&server).await;
    let variant = |option: &str| format!("{}pulse: {{{option}}}\n", example("chain10"));
    // Each is cancelled at moments spread over so many milliseconds.
    for (label, job, span) in [
        ("manila_cnot", example("manila_cnot"), 200),
        ("cnot_ideal", example("cnot_ideal"), 200),
        ("cat", example("cat"), 400),
        ("chain6", example("chain6"), 50),
        ("chain10", example("chain10"), 3000),
        ("chain10, clamped", variant("goal_strategy: clamped"), 10_000),
        ("chain10, Cayley", variant("scheme: cayley_rk4"), 4000),
        ("5832 states without the RWA", super::dense(15), 20_000),
    ] {
        let mut freed = Vec::new();
        for repeat in 1..=REPEATS {
            let patience = Duration::from_millis(span) * repeat / REPEATS;
            let _ = tokio::time::timeout(patience, compile(&mut client, yaml(&job))).await;
            // With one worker, the next job is read and started only once this one has ended.
            let started = Instant::now();
            let mut next = client.compile(yaml(&on_manila(QUICK))).await.unwrap().into_inner();
            next.message().await.unwrap();
            freed.push(started.elapsed());
            client::finish(next).await.unwrap();
        }
        println!("{label}, from cancelling to the next job's progress: {}", spread(freed));
        let before = ticks(&server);
        tokio::time::sleep(Duration::from_millis(300)).await;
        assert!(ticks(&server) <= before + 2, "something still runs");
    }
}
