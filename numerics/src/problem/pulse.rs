//! The settings of the search.

use num_complex::Complex64;

use super::Channel;

/// How the pulse is shaped. A `None` is chosen from the device.
#[derive(Clone, Debug, PartialEq)]
pub struct PulseOptions {
    pub window: Window,
    /// In its place on flux channels.
    pub flux_window: Window,
    /// Each flux channel's samples sum to zero.
    pub net_zero: bool,
    pub seed: u64,
    pub refine: bool,
    pub minimise: Minimise,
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
    /// Flat but for its first and last two samples.
    Edges,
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

/// What chooses among the pulses that pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Minimise {
    Energy,
    Decoherence,
    None,
}

impl PulseOptions {
    pub fn window_of(&self, channel: &Channel) -> Window {
        if channel.is_flux() { self.flux_window } else { self.window }
    }
}
