//! A mock device on a loopback port, and its clients.

use tonic::Status;
use tonic::transport::Channel;

use crate::common::proto::lab_device_client::LabDeviceClient;
use crate::common::proto::mock_control_client::MockControlClient;
use crate::common::proto::{self, Populations, SampledPulse};
use crate::common::{Desk, Run, Server};

pub struct Bench {
    pub server: Server,
    pub device: LabDeviceClient<Channel>,
    pub control: MockControlClient<Channel>,
}

impl Bench {
    /// Serves the desk's `device.yaml`.
    pub async fn start(desk: &Desk, flags: &[&str]) -> Self {
        let file = desk.path("device.yaml");
        let server = Server::start(&[&["mock-device", file.to_str().unwrap()], flags].concat());
        let endpoint = Channel::from_shared(format!("http://{}", server.address)).unwrap();
        let channel = endpoint.connect().await.unwrap();
        let device = LabDeviceClient::new(channel.clone());
        Self { server, device, control: MockControlClient::new(channel) }
    }

    /// Runs `upload` on the desk's bundle, and expects that exit status.
    #[track_caller]
    pub fn upload(&self, desk: &Desk, code: i32) -> Run {
        desk.expect(code, &format!("upload out --to {} --json", self.server.address))
    }

    /// Uploads without any verification.
    pub async fn send(&mut self, waveforms: Vec<proto::Waveform>) -> Result<(), Status> {
        let calibration = self.device.get_calibration(proto::GetCalibrationRequest {}).await?;
        let calibration_id = calibration.into_inner().id;
        let pulse = Some(SampledPulse { waveforms, ..SampledPulse::default() });
        self.device.upload(proto::UploadRequest { calibration_id, pulse }).await.map(drop)
    }

    pub async fn held(&mut self) -> Option<SampledPulse> {
        self.device.get_pulse(proto::GetPulseRequest::default()).await.unwrap().into_inner().pulse
    }

    pub async fn uploads_received(&mut self) -> u64 {
        let counts = self.control.get_counts(proto::GetCountsRequest {}).await.unwrap();
        counts.into_inner().uploads_received
    }

    pub async fn measure(&mut self, initial: &[(&str, u32)]) -> Result<Populations, Status> {
        let initial_levels = initial.iter().map(|&(mode, level)| (mode.into(), level)).collect();
        self.device.play(proto::PlayRequest { initial_levels, ..Default::default() }).await?;
        Ok(self.device.read_populations(proto::ReadPopulationsRequest {}).await?.into_inner())
    }

    /// The population of the state with these levels, after playing on `initial`.
    pub async fn population(&mut self, initial: &[(&str, u32)], levels: &[u32]) -> f64 {
        let states = self.measure(initial).await.unwrap().states;
        states.iter().find(|state| state.levels == levels).map_or(0.0, |state| state.population)
    }
}

pub fn detuning(mode: &str, shift: &str) -> proto::DriftRequest {
    proto::DriftRequest { detuning: [(mode.into(), shift.into())].into(), ..Default::default() }
}
