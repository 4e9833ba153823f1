//! A device service as the lab of a tuning.

use tonic::Code;

use super::Remote;
use super::remote::explained;
use super::upload::waveform;
use crate::Control;
use crate::fronts::grpc::proto;
use crate::pipeline::tune::{Failure, Player};
use crate::tune::{Counts, Experiment};

impl Player for Remote {
    fn play(
        &mut self,
        experiments: &[Experiment],
        control: &Control,
    ) -> Result<Vec<Counts>, Failure> {
        let message = |Experiment { waveforms, measure, shots }: &Experiment| proto::Experiment {
            waveforms: waveforms
                .iter()
                .map(|(channel, samples)| waveform(channel, samples))
                .collect(),
            measure: measure.clone(),
            shots: *shots,
        };
        let request = proto::RunRequest { experiments: experiments.iter().map(message).collect() };
        let status = match self.run(request, control) {
            Ok(reply) => return Ok(reply.counts.into_iter().map(|counts| counts.counts).collect()),
            Err(status) => status,
        };
        let (why, is_refusal) = match status.code() {
            _ if control.is_interrupted() => ("interrupted".into(), false),
            Code::Unimplemented => {
                ("this device service has no `Run`, which tuning needs".into(), true)
            }
            Code::InvalidArgument
            | Code::ResourceExhausted
            | Code::FailedPrecondition
            | Code::Unauthenticated => {
                (format!("the lab refused the experiments: {}", explained(&status)), true)
            }
            Code::Aborted => (format!("the lab failed: {}", explained(&status)), false),
            _ => (format!("no counts came from the lab: {}", explained(&status)), false),
        };
        Err(Failure { why, is_refusal })
    }
}
