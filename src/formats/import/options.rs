//! What the user supplies beside the files.

use std::str::FromStr;

use super::Crosstalk;
use crate::formats::device::QSign;
use crate::formats::device::presets::Preset;
use crate::formats::text::quantity::{Frequency, Rate, Time};

/// Each figure replaces the files' own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub name: Option<String>,
    /// The qubits to import; all, if empty.
    pub qubits: Vec<String>,
    pub skip: Vec<String>,
    pub levels: Option<usize>,
    /// The instrument's predistortion is off, so that the device needs the lines that it undoes.
    pub bare_line: bool,
    pub awg: Option<&'static Preset>,
    pub flux_awg: Option<&'static Preset>,
    pub sample_rate: Option<Rate>,
    pub bits: Option<u32>,
    pub bandwidth: Option<Frequency>,
    pub q_sign: QSign,
    pub frequencies: Vec<ForQubit>,
    pub anharmonicities: Vec<ForQubit>,
    pub drive_strengths: Vec<ForQubit>,
    pub intermediate_frequencies: Vec<ForQubit>,
    pub t1: Vec<ForQubit<Time>>,
    pub t2: Vec<ForQubit<Time>>,
    pub flux_curves: Vec<ForQubit<Curve>>,
    pub couplings: Vec<PairCoupling>,
    pub crosstalk: Option<Crosstalk>,
    /// The words of the command line, if any, from which an error makes one that works.
    pub command: Vec<String>,
}

/// `q0=-200 MHz`, or `-200 MHz` for every qubit whose files lack the figure.
#[derive(Clone, Debug)]
pub(crate) struct ForQubit<T = Frequency> {
    pub qubit: Option<String>,
    pub value: T,
}

impl<T: FromStr<Err = String>> FromStr for ForQubit<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (qubit, value) =
            text.rsplit_once('=').map_or((None, text), |(q, v)| (Some(q.trim()), v));
        Ok(Self { qubit: qubit.map(str::to_owned), value: value.parse()? })
    }
}

/// `0 MHz,-2.6 GHz`: c₁, c₂, … of the shift c₁a + c₂a² + … under a pulse of a full scales.
#[derive(Clone, Debug)]
pub(crate) struct Curve(pub Vec<Frequency>);

impl FromStr for Curve {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.split(',').map(str::parse).collect::<Result<_, _>>().map(Self)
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
