//! What the user supplies beside the files.

use std::str::FromStr;

use crate::formats::device::QSign;
use crate::formats::device::presets::Preset;
use crate::formats::text::quantity::{Frequency, Rate};

/// Each figure replaces the files' own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub name: Option<String>,
    /// The qubits to import; all, if empty.
    pub qubits: Vec<String>,
    pub skip: Vec<String>,
    pub levels: Option<usize>,
    pub awg: Option<&'static Preset>,
    pub sample_rate: Option<Rate>,
    pub bits: Option<u32>,
    pub bandwidth: Option<Frequency>,
    pub q_sign: QSign,
    pub frequencies: Vec<ForQubit>,
    pub anharmonicities: Vec<ForQubit>,
    pub drive_strengths: Vec<ForQubit>,
    pub couplings: Vec<PairCoupling>,
}

/// `q0=-200 MHz`, or `-200 MHz` for every qubit whose files lack the figure.
#[derive(Clone, Debug)]
pub(crate) struct ForQubit {
    pub qubit: Option<String>,
    pub value: Frequency,
}

impl FromStr for ForQubit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (qubit, value) =
            text.rsplit_once('=').map_or((None, text), |(q, v)| (Some(q.trim()), v));
        Ok(Self { qubit: qubit.map(str::to_owned), value: value.parse()? })
    }
}

/// `q0,q1=3 MHz`.
#[derive(Clone, Debug)]
pub(crate) struct PairCoupling {
    pub qubits: [String; 2],
    pub exchange: Frequency,
}

impl FromStr for PairCoupling {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts =
            text.rsplit_once('=').and_then(|(pair, value)| Some((pair.split_once(',')?, value)));
        let ((a, b), value) =
            parts.ok_or("write two qubits and their coupling, as `q0,q1=3MHz`")?;
        Ok(Self { qubits: [a.trim().into(), b.trim().into()], exchange: value.parse()? })
    }
}
