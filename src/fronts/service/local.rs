//! The `Local` service: the readers and writers of files, lent to the Python package.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use serde::Serialize;
use tonic::{Request, Status, Streaming};

use super::requests::{checked, device_text};
use super::workers::{Reply, Stream, Turn, Workers};
use super::{batch, import, tuning};
use crate::base::error::require;
use crate::formats::Size;
use crate::formats::bundle::{Contents, Destination, Playback, gate_names};
use crate::formats::import::import_files;
use crate::formats::text::Document;
use crate::fronts::grpc::proto::local_server::Local;
use crate::fronts::grpc::proto::{ReadRequest, sequence_request};
use crate::fronts::grpc::{Call, ClientAccess, Token, convert, proto};
use crate::fronts::lab::{self, Calibration, Remote};
use crate::pipeline::batch::{GateDirectory, GateStore, Index};
use crate::pipeline::check::AnyFile;
use crate::pipeline::threads::in_turn;
use crate::sequence::frames;
use crate::{Batch, Bundle, Device, Error, InputError, Job, Limits, Sequence};

const DIRECTORY: &str = "riga-directory-bin";

/// A process has one working directory.
static WORKING_DIRECTORY: Mutex<()> = Mutex::new(());

impl Workers {
    /// Answers from the client's working directory, so that its paths stay as it wrote them.
    async fn with_files<R: Send + 'static, T: Send + 'static>(
        &self,
        request: Request<R>,
        work: fn(R, &Turn) -> Result<T, Error>,
    ) -> Reply<T> {
        let dir = request.metadata().get_bin(DIRECTORY).and_then(|dir| dir.to_bytes().ok());
        let (call, request) = Call::open("Local", request);
        self.answer(call, move |turn| {
            let _alone = WORKING_DIRECTORY.lock().unwrap_or_else(PoisonError::into_inner);
            turn.control.check()?;
            let dir = path(&dir.unwrap_or_default());
            env::set_current_dir(&dir).map_err(|error| Error::io(dir, error))?;
            let result = work(request, &turn);
            // Windows cannot delete a directory that a process is in.
            let _ = env::set_current_dir("/");
            result
        })
        .await
    }
}

#[tonic::async_trait]
impl Local for Workers {
    type ReadGatesStream = Stream<proto::Gates>;
    type TuneStream = Stream<proto::TuneEvent>;

    async fn read_job(&self, request: Request<ReadRequest>) -> Reply<proto::Json> {
        self.with_files(request, |read, Turn { limits, .. }| {
            let job = Job::load_with(&read.file(), read.device(limits)?, limits)?;
            read.locate
                .map_or_else(|| json(&job), |at| Err(job.locate(InputError::new(at, "")).into()))
        })
        .await
    }

    async fn read_device(&self, request: Request<ReadRequest>) -> Reply<proto::Json> {
        self.with_files(request, |read, Turn { limits, .. }| match read.calibration {
            Some(message) => json(&Calibration::from_message(message, limits)?.device),
            None => json(&Device::from_document(read.document(limits)?)?),
        })
        .await
    }

    async fn read_batch(&self, request: Request<ReadRequest>) -> Reply<proto::Json> {
        self.with_files(request, |read, Turn { limits, control, .. }| {
            let (source, device) = (read.document(limits)?, read.device(limits)?);
            let batch = Batch::from_file(source, &read.file(), device, limits, control)?;
            let mut plan = batch.plan();
            plan["device_yaml"] = batch.device.as_ref().map(Device::to_yaml).into();
            json(&plan)
        })
        .await
    }

    async fn read_sequence(&self, request: Request<ReadRequest>) -> Reply<proto::SequenceRequest> {
        self.with_files(request, |read, Turn { limits, .. }| {
            let (source, device) = (read.document(limits)?, read.device(limits)?);
            let Sequence { file, bundles, .. } =
                Sequence::from_file(source, &read.file(), device, limits)?;
            Ok(proto::SequenceRequest {
                source: Some(sequence_request::Source::SequenceYaml(json(&file)?.text)),
                bundles: bundles.into_iter().map(|(name, bundle)| (name, bundle.into())).collect(),
                ..Default::default()
            })
        })
        .await
    }

    async fn check(&self, request: Request<ReadRequest>) -> Reply<proto::CheckReply> {
        self.with_files(request, |read, turn| {
            let device = read.device(&turn.limits)?;
            checked(&AnyFile::load(&read.file(), device, &turn.limits, &turn.control)?, turn)
        })
        .await
    }

    async fn read_bundle(&self, request: Request<ReadRequest>) -> Reply<proto::Bundle> {
        self.with_files(request, |read, turn| inspected(&read.file(), &turn.limits)).await
    }

    async fn read_gates(&self, request: Request<ReadRequest>) -> Reply<Self::ReadGatesStream> {
        let (call, read) = Call::open("ReadGates", request);
        self.stream(call, self.small.admit()?, move |turn, events| {
            let dir = read.file();
            dir.read_dir().map_err(|error| Error::io(&dir, error))?;
            let names = gate_names(&dir);
            let why = "has no folder that is a bundle: name the folder of a batch or a tuning";
            require(!names.is_empty(), "", format_args!("{} {why}", dir.display()))?;
            let send = |name: &String| {
                turn.control.check()?;
                let gate = named(name, inspected(&dir.join(name), &turn.limits)?);
                events.send(proto::Gates { gates: vec![gate] });
                Ok(())
            };
            turn.compute(Size::Large, |_| {
                in_turn(&names, send).into_iter().collect::<Result<(), _>>()
            })?;
            Ok(proto::Gates::default())
        })
    }

    async fn playback(&self, request: Request<proto::Bundle>) -> Reply<proto::Json> {
        let (call, bundle) = Call::open("Playback", request);
        self.answer(call, |Turn { control, limits, .. }| {
            let Contents { job, problem, waveforms, .. } =
                convert::bundle(bundle, "bundle")?.contents(&limits)?;
            json(&Playback::new(&job.device, &problem, &frames(&problem, &control)?, &waveforms))
        })
        .await
    }

    async fn write(&self, request: Request<proto::WriteRequest>) -> Reply<proto::Done> {
        self.with_files(request, |write, _| {
            let files = convert::bundle(write.files.unwrap_or_default(), "bundle")?;
            Destination::new(&path(&write.path), write.force)?.write(&files)?;
            Ok(proto::Done {})
        })
        .await
    }

    async fn store(&self, request: Request<proto::StoreRequest>) -> Reply<proto::Gates> {
        self.with_files(request, |store, turn| {
            let directory = GateDirectory::open(&path(&store.path), &turn.limits)?;
            store.set_aside.iter().try_for_each(|name| directory.set_aside(name))?;
            for proto::NamedBundle { name, bundle } in store.put {
                directory.put(&name, &convert::bundle(bundle.unwrap_or_default(), "bundle")?)?;
            }
            let earlier = |name: &String| Some(named(name, directory.earlier(name)?.into()));
            Ok(proto::Gates { gates: store.earlier.iter().filter_map(earlier).collect() })
        })
        .await
    }

    async fn show(&self, request: Request<proto::ShowRequest>) -> Reply<proto::Done> {
        self.with_files(request, |show, Turn { limits, .. }| {
            let device = &convert::yaml_device(&show.device_yaml, limits)?;
            let read = |gate: proto::ShownGate| (gate.modes, gate.entry.unwrap_or_default());
            let (modes, entries): (Vec<_>, Vec<_>) = show.gates.into_iter().map(read).unzip();
            let outcomes: Vec<_> = entries.into_iter().map(batch::outcome).collect();
            let index = Index { device, modes: modes.iter().map(Vec::as_slice).collect() };
            GateDirectory::open(&path(&show.path), limits)?.show(&index, &outcomes)?;
            Ok(proto::Done {})
        })
        .await
    }

    async fn import(&self, request: Request<proto::ImportPaths>) -> Reply<proto::ImportReply> {
        self.with_files(request, |given, turn| {
            let paths: Vec<_> = given.paths.iter().map(|bytes| path(bytes)).collect();
            let options = import::options(&given.options.unwrap_or_default(), &turn.limits)?;
            let imported = import_files(&paths, &options, &turn.limits)?;
            given.out.map_or(Ok(()), |out| imported.save(&path(&out), given.force))?;
            Ok(imported.into())
        })
        .await
    }

    async fn upload(&self, request: Request<proto::UploadTo>) -> Reply<proto::Verdicts> {
        let (call, request) = Call::open("Upload", request);
        let proto::UploadTo {
            gates,
            calibration,
            strict,
            address,
            token,
            authority,
            allow_insecure,
        } = request;
        let upload = move |turn: Turn| {
            let token = token.as_deref().map(Token::new).transpose()?;
            let access = ClientAccess { token, authority, allow_insecure };
            let mut remote = match Remote::connect(&address, &access, &turn.limits, &turn.control) {
                Ok(remote) => remote,
                Err(error) => return Ok(Err(Status::unavailable(error.to_string()))),
            };
            let calibration =
                Calibration::from_message(calibration.unwrap_or_default(), &turn.limits)?;
            let (gates, options) = (convert::gate_set(gates)?, turn.verify_options(strict));
            let verdicts = lab::upload(&gates, &mut remote, calibration, options)?;
            Ok(Ok(proto::Verdicts { verifications: convert::verdicts(verdicts) }))
        };
        // As a tuning does, it mostly waits for the lab.
        call.answer(
            |control| async move { self.run(self.tunings.admit()?, &control, upload).await? },
        )
        .await
    }

    async fn tune(&self, request: Request<Streaming<proto::TuneInto>>) -> Reply<Self::TuneStream> {
        let (call, messages) = Call::open("Tune", request);
        let unwrap =
            |into: proto::TuneInto| (into.request.unwrap_or_default(), Some(path(&into.path)));
        tuning::serve(self, call, messages, unwrap).await
    }
}

impl ReadRequest {
    fn file(&self) -> PathBuf {
        path(&self.path)
    }

    fn document(&self, limits: &Limits) -> Result<Document, Error> {
        if self.text.is_empty() {
            return Document::load(&self.file(), limits);
        }
        Ok(Document::parse(self.text.as_bytes(), None, limits)?)
    }

    fn device(&self, limits: &Limits) -> Result<Option<Device>, Error> {
        device_text(&self.device_yaml, limits)
    }
}

/// Only a damaged bundle has a verification, with the reason.
fn inspected(dir: &Path, limits: &Limits) -> Result<proto::Bundle, Error> {
    let bundle = Bundle::read_with(dir, limits)?;
    let reasons = bundle.contents(limits).err().map(|damage| vec![damage.to_string()]);
    let verification = reasons.map(|reasons| proto::Verification { reasons, ..Default::default() });
    Ok(proto::Bundle { verification, ..bundle.into() })
}

fn named(name: &str, bundle: proto::Bundle) -> proto::NamedBundle {
    proto::NamedBundle { name: name.into(), bundle: Some(bundle) }
}

fn json(value: &impl Serialize) -> Result<proto::Json, Error> {
    Ok(proto::Json { text: serde_json::to_string(value).expect("plain data with text for keys") })
}

#[cfg(unix)]
fn path(bytes: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
