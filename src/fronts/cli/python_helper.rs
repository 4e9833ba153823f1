//! `riga-plugin bridge`: the readers and the writer of files, lent to the Python package.
//!
//! The package ships with this binary, so the two change together and nothing here is promised.

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use prost::Message;
use serde_json::{Value, json};

use super::access::ClientArgs;
use super::limits::LimitArgs;
use super::{calibration, say};
use crate::formats::bundle::{Contents, Destination, Playback};
use crate::formats::text::Document;
use crate::fronts::grpc::proto;
use crate::fronts::grpc::proto::sequence_request::Source;
use crate::pipeline::batch::{GateDirectory, GateStore};
use crate::sequence::frames;
use crate::{Bundle, Control, Device, Error, InputError, Job, Limits, Sequence};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    request: Request,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(clap::Subcommand)]
enum Request {
    /// Print a job as JSON, with its device inline
    Job {
        file: PathBuf,
        /// Take the device from standard input
        #[arg(long)]
        replace_device: bool,
        /// Print the file and line of this field instead
        #[arg(long, value_name = "FIELD")]
        locate: Option<String>,
    },
    /// Print a sequence file, with its device and its bundles, as a `riga.v1.SequenceRequest`
    Sequence {
        file: PathBuf,
        /// Take the device from standard input
        #[arg(long)]
        replace_device: bool,
    },
    /// Print the device in a file, or at an address, as JSON
    Device {
        source: PathBuf,
        #[command(flatten)]
        access: ClientArgs,
    },
    /// Print a directory as a `riga.v1.Bundle`. Only a damaged one has a verification, with the reason
    Pack { dir: PathBuf },
    /// Write the `riga.v1.Bundle` on standard input to a directory
    Unpack {
        dir: PathBuf,
        #[arg(long)]
        force: bool,
    },
    /// Print how to play the bundle on standard input, as a manifest of today states it
    Playback,
    /// Act on one entry in a batch's directory
    #[command(alias = "shelf")]
    GateDirectory { action: EntryAction, dir: PathBuf, name: String },
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum EntryAction {
    /// Print its last undamaged bundle, if there is one
    Earlier,
    /// Take its bundle out of the place where a lab would look for it
    SetAside,
    /// Store the bundle on standard input
    Put,
    /// The same, unless a bundle of the same job is in its place
    Keep,
}

/// An error is also printed on standard output, as JSON.
pub fn run(args: Args) -> Result<ExitCode> {
    answer(args.request, &args.limits.limits()).inspect_err(|error| {
        let described = match (error.downcast_ref(), error.downcast_ref()) {
            (Some(Error::Input(input)), _) | (_, Some(input)) => mistake(input),
            (Some(Error::Io { path, source, .. }), _) => {
                json!({"path": path.to_string_lossy(), "errno": source.raw_os_error()})
            }
            _ => return,
        };
        say(&described.to_string());
    })?;
    Ok(ExitCode::SUCCESS)
}

fn answer(request: Request, limits: &Limits) -> Result<()> {
    match request {
        Request::Job { file, replace_device, locate } => {
            let job = Job::load_with(&file, given_device(replace_device, limits)?, limits)?;
            say(&match locate {
                Some(field) => mistake(&job.locate(InputError::new(field, ""))).to_string(),
                None => serde_json::to_string(&job)?,
            });
        }
        Request::Sequence { file, replace_device } => {
            let (source, device) =
                (Document::load(&file, limits)?, given_device(replace_device, limits)?);
            let Sequence { file, bundles, .. } =
                Sequence::from_file(source, &file, device, limits)?;
            let request = proto::SequenceRequest {
                source: Some(Source::SequenceYaml(serde_json::to_string(&file)?)),
                bundles: bundles.into_iter().map(|(name, bundle)| (name, bundle.into())).collect(),
                ..Default::default()
            };
            io::stdout().write_all(&request.encode_to_vec())?;
        }
        Request::Device { source, access } => {
            say(&serde_json::to_string(&calibration::load(
                &source,
                &access,
                limits,
                &Control::default(),
            )?)?);
        }
        Request::Pack { dir } => {
            let bundle = Bundle::read_with(&dir, limits)?;
            let verification = bundle.contents(limits).err().map(|damage| proto::Verification {
                reasons: vec![damage.to_string()],
                ..Default::default()
            });
            print_bundle(bundle, verification)?;
        }
        Request::Unpack { dir, force } => {
            let bundle = given_bundle()?;
            Destination::new(&dir, force)?.write(&bundle)?;
        }
        Request::Playback => {
            let Contents { job, problem, waveforms, .. } = given_bundle()?.contents(limits)?;
            let frames = frames(&problem, &Control::default())?;
            say(&serde_json::to_string(&Playback::new(
                &job.device,
                &problem,
                &frames,
                &waveforms,
            ))?);
        }
        Request::GateDirectory { action, dir, name } => {
            let directory = GateDirectory::open(&dir, limits)?;
            act_on_entry(&directory, action, &name)?;
        }
    }
    Ok(())
}

fn act_on_entry(directory: &GateDirectory, action: EntryAction, name: &str) -> Result<()> {
    match action {
        EntryAction::Earlier => print_bundle(directory.earlier(name).unwrap_or_default(), None)?,
        EntryAction::SetAside => directory.set_aside(name)?,
        EntryAction::Put | EntryAction::Keep => directory.put(name, &given_bundle()?)?,
    }
    Ok(())
}

fn print_bundle(bundle: Bundle, verification: Option<proto::Verification>) -> io::Result<()> {
    io::stdout().write_all(&proto::Bundle { verification, ..bundle.into() }.encode_to_vec())
}

fn given_device(is_given: bool, limits: &Limits) -> Result<Option<Device>> {
    Ok(if is_given { Some(Device::parse_with(&input()?, None, limits)?) } else { None })
}

fn given_bundle() -> Result<Bundle> {
    let files = proto::Bundle::decode(input()?.as_slice())?.files.into_iter();
    Ok(Bundle::from_files(files.map(|file| (file.path, file.content)))?)
}

fn input() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn mistake(error: &InputError) -> Value {
    json!({"file": error.file, "line": error.line, "field": error.field, "message": error.message})
}
