//! A sequencer's program, in the two parts that a lab splices into its own.

use super::output::identifier;
use super::{Output, Revision, Writer, z_phases};

#[derive(PartialEq)]
pub struct Program {
    /// Once a shot. Between two gates, its phase reset would turn the second and erase every virtual Z.
    pub preamble: Vec<String>,
    /// The gate.
    pub body: String,
}

impl Program {
    /// `mark` starts a comment.
    pub fn text(&self, writer: &Writer, output: &Output, mark: &str) -> String {
        let is_first = writer.revision == Revision::First;
        let turn = if output.channel.q_sign < 0.0 { "exp(+i phi)" } else { "exp(-i phi)" };
        let mut lines = Vec::new();
        for (name, phase) in z_phases(writer.problem) {
            let (name, phase) = (identifier(name), format!("phi = {phase:.9} rad"));
            lines.push(match output.channel.carrier {
                _ if is_first => {
                    format!(
                        "{mark} virtual Z on {name}, follow the pulse with exp(-i phi n), {phase}"
                    )
                }
                Some(_) => format!(
                    "{mark} virtual Z on {name}, {phase}: on this channel, multiply I + iQ of \
                     later pulses in its frame by {turn}"
                ),
                None => format!("{mark} virtual Z on {name}, {phase}"),
            });
        }
        let heading = |text| (!is_first).then(|| format!("{mark} {text}"));
        lines.extend(heading("Once a shot, and never between gates"));
        lines.extend_from_slice(&self.preamble);
        lines.extend(heading("The gate"));
        lines.push(self.body.clone());
        lines.join("\n") + "\n"
    }
}
