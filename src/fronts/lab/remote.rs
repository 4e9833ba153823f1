//! A blocking client of the device service.

use std::error::Error as _;
use std::time::Duration;

use tokio::runtime::Runtime;
use tonic::{Code, Response, Status};

use crate::fronts::grpc;
use crate::fronts::grpc::proto::calibration;
use crate::fronts::grpc::proto::lab_device_client::LabDeviceClient;
use crate::fronts::grpc::{ClientAccess, ConnectError, Connection, proto};
use crate::tune::interruption;
use crate::{Control, Device, Error, InputError, Limits};

const CALIBRATION_TIMEOUT: Duration = Duration::from_secs(60);
/// A real AWG loads a long waveform slowly.
const UPLOAD_TIMEOUT: Duration = Duration::from_secs(600);
/// After an interrupt, an answer that is nearly in is still waited for.
const GRACE: Duration = Duration::from_secs(2);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Debug, thiserror::Error)]
pub enum RemoteError {
    #[error(transparent)]
    Connect(#[from] ConnectError),
    #[error("the network client cannot be started: {0}")]
    Runtime(#[from] std::io::Error),
    #[error("stopped before {0} had answered")]
    Stopped(String),
    #[error("{address} gave no calibration: {why}")]
    NoCalibration { address: String, why: String },
}

pub struct Remote {
    /// It has a thread, which answers the server's pings during a long verification.
    runtime: Runtime,
    client: LabDeviceClient<Connection>,
    address: String,
    limits: Limits,
    /// An interrupt ends every wait.
    control: Control,
}

pub struct Calibration {
    /// It changes whenever the calibration does.
    pub id: String,
    pub device: Device,
}

impl Calibration {
    pub fn from_message(message: proto::Calibration, limits: &Limits) -> Result<Self, Error> {
        let device = match message.calibration {
            Some(calibration::Calibration::Device(typed)) => grpc::typed_device(&typed)?,
            Some(calibration::Calibration::DeviceYaml(text)) => {
                Device::parse_with(text.as_bytes(), None, limits)?
            }
            None => return Err(InputError::new("", "its reply holds no device").into()),
        };
        Ok(Self { id: message.id, device })
    }
}

impl Remote {
    pub fn connect(
        address: &str,
        access: &ClientAccess,
        limits: &Limits,
        control: &Control,
    ) -> Result<Self, RemoteError> {
        let runtime =
            tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let connection =
            runtime.block_on(until_interrupted(control, grpc::connect(address, access)));
        let connection = connection.ok_or_else(|| RemoteError::Stopped(address.into()))??;
        let largest = usize::try_from(limits.max_file_bytes).unwrap_or(usize::MAX);
        let client = LabDeviceClient::new(connection).max_decoding_message_size(largest);
        Ok(Self {
            runtime,
            client,
            address: address.to_owned(),
            limits: *limits,
            control: control.clone(),
        })
    }

    pub fn calibration(&mut self) -> Result<Calibration, RemoteError> {
        let call = self.client.get_calibration(proto::GetCalibrationRequest {});
        let reply = self.runtime.block_on(within(CALIBRATION_TIMEOUT, &self.control, call));
        let failure = |why| RemoteError::NoCalibration { address: self.address.clone(), why };
        let reply = reply.map_err(|status| failure(explained(&status)))?;
        Calibration::from_message(reply, &self.limits).map_err(|error| failure(error.to_string()))
    }

    pub fn upload(&mut self, request: proto::UploadRequest) -> Result<(), Status> {
        let call = self.client.upload(request);
        self.runtime.block_on(within(UPLOAD_TIMEOUT, &self.control, call)).map(drop)
    }

    pub fn upload_gates(&mut self, request: proto::UploadGatesRequest) -> Result<(), Status> {
        let call = self.client.upload_gates(request);
        self.runtime.block_on(within(UPLOAD_TIMEOUT, &self.control, call)).map(drop)
    }

    /// A lab may take any time over this, so only an interrupt or a broken link ends the wait.
    pub fn run(&mut self, request: proto::RunRequest) -> Result<proto::RunReply, Status> {
        self.runtime.block_on(within(Duration::MAX, &self.control, self.client.run(request)))
    }
}

async fn within<T>(
    limit: Duration,
    control: &Control,
    call: impl Future<Output = Result<Response<T>, Status>>,
) -> Result<T, Status> {
    let late = |_| Status::deadline_exceeded(format!("no answer in {} s", limit.as_secs()));
    let reply = until_interrupted(control, tokio::time::timeout(limit, call)).await;
    Ok(reply.ok_or_else(|| Status::cancelled(interruption(control)))?.map_err(late)??.into_inner())
}

async fn until_interrupted<T>(control: &Control, work: impl Future<Output = T>) -> Option<T> {
    let given_up = async {
        while !control.is_interrupted() && control.check().is_ok() {
            tokio::time::sleep(POLL_INTERVAL).await;
        }
        tokio::time::sleep(GRACE).await;
    };
    tokio::select! {
        done = work => Some(done),
        () = given_up => None,
    }
}

/// The server's words, which must not steer a terminal, and the likely mend.
pub fn explained(status: &Status) -> String {
    let mend = match status.code() {
        Code::Unimplemented => "no device service is at this address",
        Code::Unauthenticated => "give the token in RIGA_TOKEN or with --token-file",
        _ if status.source().is_some() => {
            "check that the service is up and, if it speaks TLS, give --tls-ca or an https:// address"
        }
        _ => "",
    };
    let words = format!("{:.600}", status.message()).replace(char::is_control, " ");
    let parts: Vec<_> = [words.as_str(), mend].into_iter().filter(|p| !p.is_empty()).collect();
    if parts.is_empty() { status.code().to_string() } else { parts.join("; ") }
}
