//! `riga-plugin serve`, and what `mock-device` shares with it.

use std::num::NonZero;
use std::process::ExitCode;
use std::time::Duration;
use std::{io, thread};

use anyhow::{Result, ensure};
use tokio::sync::watch;
use tonic::service::Routes;

use super::access::ServerArgs;
use super::limits::LimitArgs;
use super::log::LogArgs;
use super::{address_space, say, values};
use crate::fronts::grpc::Host;
use crate::fronts::service::{self, Capacity, Workers};
use crate::pipeline::threads::cores;

/// The runtime only moves messages; computations have threads of their own.
const IO_THREADS: usize = 2;

#[derive(clap::Args)]
pub struct Args {
    /// The address to listen on. With port 0 the system chooses one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:50051")]
    listen: String,
    /// The jobs that run at once [default: the number of cores]
    #[arg(long, env = "RIGA_WORKERS", value_name = "N")]
    workers: Option<NonZero<u16>>,
    /// The jobs that may wait. Further ones get RESOURCE_EXHAUSTED
    #[arg(long, env = "RIGA_QUEUE", value_name = "N", default_value_t = 32)]
    queue: u16,
    /// How long jobs may go on after SIGTERM. They then reply with their best pulse so far
    #[arg(long, value_name = "TIME", default_value = "60 s", value_parser = values::duration)]
    drain_timeout: Duration,
    /// The largest request
    #[arg(long, env = "RIGA_MAX_MESSAGE_SIZE", value_name = "SIZE", default_value = "256 MiB")]
    #[arg(value_parser = values::size)]
    max_message_size: u64,
    /// For the Python package: open the paths and addresses that the token's holder names
    #[arg(long, hide = true, conflicts_with = "listen", requires = "until_stdin_closes")]
    private: bool,
    #[command(flatten)]
    hosting: HostArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The flags of every server, but for its address.
#[derive(clap::Args)]
pub struct HostArgs {
    /// Stop when standard input closes, so that the server never outlives the program that started it
    #[arg(long)]
    until_stdin_closes: bool,
    #[command(flatten)]
    access: ServerArgs,
    #[command(flatten)]
    log: LogArgs,
}

pub fn run(args: Args) -> Result<ExitCode> {
    address_space::keep_memory_level();
    let is_guarded = !args.private || args.hosting.access.access()?.token.is_some();
    ensure!(is_guarded, "a private server needs a token: set RIGA_TOKEN");
    let listen = if args.private { "127.0.0.1:0" } else { &args.listen };
    let limits = args.limits.limits();
    let workers = Workers::new(Capacity {
        workers: args.workers.unwrap_or(cores().try_into().unwrap_or(NonZero::<u16>::MAX)),
        queue: args.queue,
        max_message_bytes: args.max_message_size.min(limits.max_bundle_bytes).try_into()?,
        limits,
    });
    let routes = service::routes(&workers, args.private);
    args.hosting.serve(listen, &[service::NAME], routes, async |stops| {
        tokio::select! {
            () = workers.drained() => return,
            () = tokio::time::sleep(args.drain_timeout) => {}
            () = stops.reached(2) => {}
        }
        tracing::warn!("interrupting the jobs in hand");
        workers.interrupt();
        tokio::select! {
            () = workers.drained() => {}
            () = stops.reached(3) => {}
        }
    })
}

impl HostArgs {
    /// Prints `listening on ADDRESS` and serves until told to stop. `drain` is awaited after that.
    pub fn serve(
        &self,
        listen: &str,
        names: &[&str],
        routes: Routes,
        drain: impl AsyncFnOnce(&Stops),
    ) -> Result<ExitCode> {
        let access = self.access.access()?;
        let _log = self.log.start()?;
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .worker_threads(IO_THREADS)
            .enable_all()
            .build()?;
        let served = runtime.block_on(async {
            let host = Host::bind(listen, access)?;
            let stops = Stops::watch(self.until_stdin_closes)?;
            say(&format!("listening on {}", host.address()));
            tracing::info!(address = %host.address(), services = names.join(", "), "listening");
            let stop = async {
                stops.reached(1).await;
                tracing::info!("draining");
            };
            host.serve(names, routes, stop, drain(&stops)).await?;
            tracing::info!("stopped");
            Ok(ExitCode::SUCCESS)
        });
        // Dropping the runtime would wait for computations whose clients are gone.
        runtime.shutdown_background();
        served
    }
}

/// Counts the requests to stop: SIGTERM, Ctrl-C, or the end of standard input.
pub struct Stops(watch::Sender<usize>);

impl Stops {
    fn watch(stdin: bool) -> io::Result<Self> {
        let count = watch::Sender::new(0);
        for mut signal in signals()? {
            let count = count.clone();
            tokio::spawn(async move {
                while signal.recv().await.is_some() {
                    count.send_modify(|count| *count += 1);
                }
            });
        }
        if stdin {
            let count = count.clone();
            thread::Builder::new().spawn(move || {
                let _ = io::copy(&mut io::stdin(), &mut io::sink());
                // Nobody is left to wait for.
                count.send_replace(usize::MAX / 2);
            })?;
        }
        Ok(Self(count))
    }

    async fn reached(&self, times: usize) {
        let _ = self.0.subscribe().wait_for(|&count| count >= times).await;
    }
}

#[cfg(unix)]
fn signals() -> io::Result<[tokio::signal::unix::Signal; 2]> {
    use tokio::signal::unix::{SignalKind, signal};
    Ok([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?])
}

#[cfg(windows)]
fn signals() -> io::Result<[tokio::signal::windows::CtrlC; 1]> {
    Ok([tokio::signal::windows::ctrl_c()?])
}
