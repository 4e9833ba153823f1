//! A device service as the lab of a tuning.

use tonic::{Code, Status};

use super::Remote;
use super::remote::explained;
use crate::fronts::grpc::proto;
use crate::pipeline::tune::{Failure, Player};
use crate::tune::{Counts, Experiment, Round, interruption};
use crate::{Control, Waveform};

impl Player for Remote {
    fn play(
        &mut self,
        experiments: &[Experiment],
        control: &Control,
    ) -> Result<Vec<Counts>, Failure> {
        counts(self.run(run_request(experiments)), control)
    }
}

pub fn run_request(experiments: &[Experiment]) -> proto::RunRequest {
    let message = |Experiment { waveforms, measure, shots }: &Experiment| proto::Experiment {
        waveforms: waveforms
            .iter()
            .map(|(channel, samples)| Waveform::new(channel, samples).into())
            .collect(),
        measure: measure.clone(),
        shots: *shots,
    };
    proto::RunRequest { experiments: experiments.iter().map(message).collect() }
}

/// What a lab's reply to `Run` means for the tuning.
pub fn counts(
    reply: Result<proto::RunReply, Status>,
    control: &Control,
) -> Result<Vec<Counts>, Failure> {
    let status = match reply {
        Ok(reply) => return Ok(reply.counts.into_iter().map(|counts| counts.counts).collect()),
        Err(status) => status,
    };
    let (why, is_refusal) = match status.code() {
        _ if control.is_interrupted() => (interruption(control), false),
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

/// A round and its warnings as a person reads them. `saved` says that its counts were saved ones.
pub fn round_lines<'a>(
    round: &Round,
    saved: bool,
    gates: impl Iterator<Item = &'a String>,
) -> Vec<String> {
    let Round { number, of, shots, .. } = round;
    let mut line = format!("[{number:>2}/{of}] {:<7} {shots:>8} shots", round.purpose.name());
    for (name, figure) in gates.zip(&round.figures) {
        line += &format!("  {name} {:.1e} ± {:.0e}", figure.infidelity, figure.uncertainty);
    }
    line += &format!("  χ² {:.2}{}", round.dispersion, if saved { "  (saved counts)" } else { "" });
    let warnings = round.warnings.iter().map(|warning| format!("warning: {warning}"));
    [line].into_iter().chain(warnings).map(|line| line.replace(char::is_control, " ")).collect()
}
