//! A device that exists only as a simulation.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use tokio::sync::Mutex;
use tonic::service::Routes;
use tonic::{Request, Response, Status};

use super::{MockDrift, counting, experiment, sequencer};
use crate::formats::bytes::sha256;
use crate::formats::lab::{Flaws, SimulatedLab};
use crate::formats::text::number::shown;
use crate::fronts::grpc::proto::lab_device_server::{LabDevice, LabDeviceServer};
use crate::fronts::grpc::proto::mock_control_server::{MockControl, MockControlServer};
use crate::fronts::grpc::proto::{calibration, lab_device_server, mock_control_server};
use crate::fronts::grpc::{Call, proto};
use crate::{Device, Error, InputError, Limits};

type Reply<T> = Result<Response<T>, Status>;

/// Like an instrument, it attends to one call at a time.
#[derive(Clone)]
pub struct Mock {
    state: Arc<Mutex<State>>,
    limits: Limits,
}

struct State {
    truth: Device,
    flaws: Flaws,
    /// What a calibration would find now.
    calibrated: Device,
    reported: proto::Calibration,
    /// Of the shot noise.
    rng: ChaCha8Rng,
    /// The drifts that wait for the next upload.
    pending: Vec<MockDrift>,
    fail_after: Option<u32>,
    pulse: Option<proto::SampledPulse>,
    gates: BTreeMap<String, proto::SampledPulse>,
    populations: Option<proto::Populations>,
    counts: proto::Counts,
}

impl Mock {
    pub const NAMES: [&str; 2] =
        [lab_device_server::SERVICE_NAME, mock_control_server::SERVICE_NAME];

    /// With `fail_after`, every upload fails once that many channels are in.
    pub fn new(
        SimulatedLab { calibration, truth, flaws }: SimulatedLab,
        seed: u64,
        drift: &MockDrift,
        fail_after: Option<u32>,
        limits: Limits,
    ) -> Result<Self, InputError> {
        let mut state = State {
            reported: calibration_of(&calibration),
            calibrated: calibration,
            truth,
            flaws,
            rng: ChaCha8Rng::seed_from_u64(seed),
            pending: Vec::new(),
            fail_after,
            pulse: None,
            gates: BTreeMap::new(),
            populations: None,
            counts: proto::Counts::default(),
        };
        state.drift(drift)?;
        Ok(Self { state: Arc::new(Mutex::new(state)), limits })
    }

    pub fn routes(&self) -> Routes {
        let largest = usize::try_from(self.limits.max_bundle_bytes).unwrap_or(usize::MAX);
        Routes::new(LabDeviceServer::new(self.clone()).max_decoding_message_size(largest))
            .add_service(MockControlServer::new(self.clone()))
    }

    /// Logs the call, and answers it when the calls before it are done.
    async fn answer<T, U>(
        &self,
        method: &'static str,
        request: Request<T>,
        reply: impl FnOnce(&mut State, T, &crate::Control) -> Result<U, Status> + Send + 'static,
    ) -> Reply<U>
    where
        T: Send + 'static,
        U: Send + 'static,
    {
        let mut call = Call::begin(method, &request);
        let (state, control) = (self.state.clone(), call.control.clone());
        let answering = async {
            let mut state = state.lock_owned().await;
            let work = move || reply(&mut state, request.into_inner(), &control);
            let fault =
                |_| Status::internal("a fault in riga-plugin; the mock's log has the cause");
            tokio::task::spawn_blocking(work).await.map_err(fault)?
        };
        let mut response = Response::new(call.run(answering).await?);
        call.identify(response.metadata_mut());
        call.succeed();
        Ok(response)
    }
}

impl State {
    fn drift(&mut self, drift: &MockDrift) -> Result<(), InputError> {
        (self.truth, self.calibrated) =
            (drift.applied_to(&self.truth)?, drift.applied_to(&self.calibrated)?);
        if !drift.unnoticed {
            self.reported = calibration_of(&self.calibrated);
        }
        Ok(())
    }

    /// Takes in the pulses of an upload, each with its field, or refuses them all.
    fn accept<'a>(
        &mut self,
        calibration_id: &str,
        pulses: impl IntoIterator<Item = (String, &'a proto::SampledPulse)>,
    ) -> Result<proto::UploadReply, Status> {
        self.counts.uploads_received += 1;
        for drift in std::mem::take(&mut self.pending) {
            self.drift(&drift).map_err(Error::from)?;
        }
        if calibration_id != self.reported.id {
            return Err(Status::failed_precondition(
                "the calibration has changed since the pulse was verified: verify it on the current one",
            ));
        }
        for (field, pulse) in pulses {
            sequencer::load(&self.truth, &pulse.waveforms, &field, self.fail_after)?;
        }
        self.populations = None;
        self.counts.uploads_accepted += 1;
        Ok(proto::UploadReply {})
    }

    /// The gate of that name or, without a name, the single pulse.
    fn held(&self, gate: &str) -> Option<&proto::SampledPulse> {
        if gate.is_empty() { self.pulse.as_ref() } else { self.gates.get(gate) }
    }
}

fn calibration_of(device: &Device) -> proto::Calibration {
    let text = device.to_yaml();
    let id = sha256(text.as_bytes());
    proto::Calibration { id, calibration: Some(calibration::Calibration::DeviceYaml(text)) }
}

#[tonic::async_trait]
impl LabDevice for Mock {
    async fn get_calibration(
        &self,
        request: Request<proto::GetCalibrationRequest>,
    ) -> Reply<proto::Calibration> {
        self.answer("GetCalibration", request, |state, _, _| Ok(state.reported.clone())).await
    }

    async fn upload(&self, request: Request<proto::UploadRequest>) -> Reply<proto::UploadReply> {
        self.answer("Upload", request, |state, request, _| {
            let pulse = request.pulse.unwrap_or_default();
            let reply = state.accept(&request.calibration_id, [("pulse".into(), &pulse)])?;
            state.pulse = Some(pulse);
            Ok(reply)
        })
        .await
    }

    async fn upload_gates(
        &self,
        request: Request<proto::UploadGatesRequest>,
    ) -> Reply<proto::UploadReply> {
        self.answer("UploadGates", request, |state, request, _| {
            let gates = request.gates.iter().map(|(name, gate)| (format!("gates.{name}"), gate));
            let reply = state.accept(&request.calibration_id, gates)?;
            state.gates = request.gates;
            Ok(reply)
        })
        .await
    }

    async fn get_pulse(
        &self,
        request: Request<proto::GetPulseRequest>,
    ) -> Reply<proto::GetPulseReply> {
        self.answer("GetPulse", request, |state, request, _| {
            Ok(proto::GetPulseReply { pulse: state.held(&request.gate).cloned() })
        })
        .await
    }

    async fn play(&self, request: Request<proto::PlayRequest>) -> Reply<proto::PlayReply> {
        let limits = self.limits;
        self.answer("Play", request, move |state, request, control| {
            state.populations = None;
            let pulse = state.held(&request.gate).ok_or_else(|| {
                Status::failed_precondition(match request.gate.as_str() {
                    "" => "the device holds no pulse: upload one".into(),
                    gate => format!("the device holds no gate {}: upload its set", shown(gate)),
                })
            })?;
            let initial = &request.initial_levels;
            let populations = experiment::play(&state.truth, pulse, initial, &limits, control)?;
            state.populations = Some(populations);
            Ok(proto::PlayReply {})
        })
        .await
    }

    async fn read_populations(
        &self,
        request: Request<proto::ReadPopulationsRequest>,
    ) -> Reply<proto::Populations> {
        self.answer("ReadPopulations", request, |state, _, _| {
            let absent = || Status::failed_precondition("nothing has been played: call Play first");
            state.populations.clone().ok_or_else(absent)
        })
        .await
    }

    async fn run(&self, request: Request<proto::RunRequest>) -> Reply<proto::RunReply> {
        let limits = self.limits;
        self.answer("Run", request, move |State { truth, flaws, rng, .. }, request, control| {
            let counts =
                counting::run((truth, flaws), &request.experiments, rng, &limits, control)?;
            Ok(proto::RunReply { counts })
        })
        .await
    }
}

#[tonic::async_trait]
impl MockControl for Mock {
    async fn drift(&self, request: Request<proto::DriftRequest>) -> Reply<proto::DriftReply> {
        self.answer("Drift", request, |state, request, _| {
            let waits = request.at_next_upload;
            let drift = MockDrift::try_from(request).map_err(Error::from)?;
            if waits {
                drift.applied_to(&state.truth).map_err(Error::from)?;
                state.pending.push(drift);
            } else {
                state.drift(&drift).map_err(Error::from)?;
            }
            Ok(proto::DriftReply {})
        })
        .await
    }

    async fn fail_uploads(
        &self,
        request: Request<proto::FailUploadsRequest>,
    ) -> Reply<proto::FailUploadsReply> {
        self.answer("FailUploads", request, |state, request, _| {
            state.fail_after = request.after_channels;
            Ok(proto::FailUploadsReply {})
        })
        .await
    }

    async fn get_counts(&self, request: Request<proto::GetCountsRequest>) -> Reply<proto::Counts> {
        self.answer("GetCounts", request, |state, _, _| Ok(state.counts)).await
    }
}
