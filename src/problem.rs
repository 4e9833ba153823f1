//! A job as the numerics see it: names resolved to indices, defaults filled in, in ns, GHz and rad.

use std::sync::Arc;

use num_complex::Complex64;

use crate::linalg::Matrix;

/// One gate on the modelled part of a device.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// The modelled modes, spectators included, in the device's order.
    pub modes: Vec<Mode>,
    /// Whether the modes' frequencies and anharmonicities are measured (dressed) ones.
    pub dressed_frequencies: bool,
    /// The couplings that lie wholly among the modelled modes.
    pub couplings: Vec<Coupling>,
    pub channels: Vec<Channel>,
    pub gate: Gate,
    /// T, a whole number of samples on every channel. With `shortest`, the longest allowed.
    pub duration: f64,
    pub shortest: bool,
    pub approximation: Approximation,
    pub verify_approximation: Approximation,
    pub goal: Goal,
    pub pulse: Pulse,
    pub robust: Option<Robust>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mode {
    pub name: String,
    /// The design truncation.
    pub levels: usize,
    /// The verification's truncation: `levels` for an exact mode.
    pub verify_levels: usize,
    /// The lowest forbidden level. At or above `verify_levels`, none is forbidden.
    pub forbidden_from: usize,
    pub exact: bool,
    /// The gate acts as the identity on this mode's levels 0 and 1.
    pub spectator: bool,
    pub frequency: f64,
    pub anharmonicity: f64,
    pub t1: Option<f64>,
    pub t2: Option<f64>,
}

/// strength · Π factors, plus its conjugate if `plus_conjugate`.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub strength: f64,
    /// (mode, operator), multiplied left to right.
    pub factors: Vec<(usize, Factor)>,
    pub plus_conjugate: bool,
    /// Written as `kind: dipole`: the factors are x·x, which the RWA turns into an exchange.
    pub dipole: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factor {
    Raise,
    Lower,
    Number,
    /// a + a†
    X,
    /// 1 − 2n
    Z,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub name: String,
    pub awg: Awg,
    /// With a carrier the channel is I/Q, without one it is one real signal.
    pub carrier: Option<f64>,
    /// +1, or −1 where the mixer plays I cos + Q sin.
    pub q_sign: f64,
    /// A fraction of full scale.
    pub limit: f64,
    pub bound: Bound,
    /// Only the drives on modelled modes.
    pub drives: Vec<Drive>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Awg {
    /// In GS/s.
    pub rate: f64,
    pub bits: u32,
    /// The 3 dB point of the Gaussian low-pass.
    pub bandwidth: Option<f64>,
    pub granularity: usize,
    pub min_samples: usize,
    pub max_samples: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Modulus,
    Quadrature,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drive {
    pub mode: usize,
    /// The Rabi frequency at full scale.
    pub strength: f64,
    pub operator: DriveOperator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DriveOperator {
    X,
    Number,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approximation {
    Rwa,
    None,
}

/// The inputs `from` go to `to` · `matrix`. Spectators are not listed: the model adds them.
#[derive(Clone, Debug, PartialEq)]
pub struct Gate {
    pub from: Vec<State>,
    pub to: Vec<State>,
    /// Unitary, n̄ × n̄.
    pub matrix: Arc<Matrix>,
    pub basis: Basis,
    pub frame: Frame,
    /// The compiler may choose `z_phases`.
    pub virtual_z: bool,
    /// φ per modelled mode: the pulse, followed by exp(−i Σ φ_m n_m), is the gate. Zeros by default.
    pub z_phases: Vec<f64>,
}

/// A weighted sum of product states, each with one value per modelled mode. The model normalises it.
pub type State = Vec<(Complex64, Vec<ModeState>)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ModeState {
    Level(usize),
    /// The levels of |α⟩ that equal `residue` modulo `legs`. A coherent state has one leg.
    Cat {
        alpha: Complex64,
        legs: usize,
        residue: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Dressed,
    Bare,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    /// Each mode's own 0→1 frequency in the gate's basis.
    Qubits,
    /// One frequency per modelled mode; zeros are the lab frame.
    Given(Vec<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    pub infidelity: f64,
    pub forbidden_population: f64,
}

/// The errors that the goal must hold against, each ± and independent of the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Robust {
    /// Per modelled mode, in GHz.
    pub detuning: Vec<f64>,
    /// Per channel, as a fraction.
    pub amplitude: Vec<f64>,
}

/// How the pulse is shaped. A `None` is chosen from the device.
#[derive(Clone, Debug, PartialEq)]
pub struct Pulse {
    pub window: Window,
    pub seed: u64,
    pub refine: bool,
    /// 99 % of each envelope's energy lies within ± this frequency.
    pub bandwidth: Option<f64>,
    pub lyapunov: Lyapunov,
    pub goal_strategy: Option<GoalStrategy>,
    pub global_phase: GlobalPhase,
    pub scheme: Scheme,
    pub feedback: Feedback,
    /// Extrapolates between RIGA's steps.
    pub momentum: bool,
    /// K in ũ = K W(t) Re tr(Ȳ† S Y), in ns, with u in full scales and S in rad/ns.
    pub gain: Option<f64>,
    pub intervals: Option<usize>,
    pub max_steps: Option<usize>,
    /// The decay rate of forbidden population during RIGA, in units of 1/T.
    pub forbidden_penalty: Option<f64>,
    pub harmonics: Harmonics,
}

/// The seed u(t) = W(t) · amplitude · Σ_{ℓ=1..M} [a_ℓ sin(2πℓt/period) + b_ℓ cos(2πℓt/period)].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Harmonics {
    /// M.
    pub count: Option<usize>,
    pub period: Option<f64>,
    /// In full scales. With explicit coefficients the default is 1.
    pub amplitude: Option<f64>,
    /// (a_ℓ, b_ℓ) per channel, as I + iQ. Without them each is drawn from [−1, 1].
    pub coefficients: Option<Vec<Vec<(Complex64, Complex64)>>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    Hann,
    FlatTop,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lyapunov {
    PartialTrace,
    /// Σ tan²(θ/2), for n̄ = n only.
    Cayley,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GoalStrategy {
    Fixed,
    Clamped,
    Switched,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobalPhase {
    Free,
    Fixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Smooth,
    PiecewiseConstant,
    CayleyRk4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feedback {
    ClosedLoop,
    /// First-order GRAPE.
    OpenLoop,
}

impl Problem {
    /// The played samples of the fastest channel.
    pub fn most_samples(&self) -> usize {
        self.channels.iter().map(|channel| channel.awg.played(self.duration)).max().unwrap_or(1)
    }

    /// The modes whose Z phase the compiler may choose.
    pub fn free_z_modes(&self) -> Vec<bool> {
        self.modes.iter().map(|mode| self.gate.virtual_z && !mode.spectator).collect()
    }
}

impl Awg {
    /// The samples in `duration`.
    pub fn played(&self, duration: f64) -> usize {
        (duration * self.rate).round() as usize
    }

    /// `played` samples with the zeros that the minimum length and the granularity ask for.
    pub fn padded(&self, played: usize) -> usize {
        played.max(self.min_samples).next_multiple_of(self.granularity)
    }

    /// The code of full scale, 2^(bits−1) − 1.
    pub fn full_scale(&self) -> f64 {
        2f64.powi(self.bits as i32 - 1) - 1.0
    }
}

/// The shortest time, in ns, that is a whole number of samples on every channel. None where the
/// rates have no common grid within a million samples.
pub fn sample_grid(channels: &[Channel]) -> Option<f64> {
    let first = channels.first()?.awg.rate;
    let mut samples = 1;
    for channel in channels {
        let fits = |&count: &usize| is_whole(count as f64 / first * channel.awg.rate, 1e-9);
        samples = (samples..=1_000_000).step_by(samples).find(fits)?;
    }
    Some(samples as f64 / first)
}

/// Whether `samples` is a whole number, and not zero.
pub fn is_whole(samples: f64, tolerance: f64) -> bool {
    samples > 0.5 && (samples - samples.round()).abs() <= tolerance
}
