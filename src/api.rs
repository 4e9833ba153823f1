//! The public Rust API.

pub(crate) mod threads;
pub(crate) mod throttle;

use std::num::NonZero;

use threads::run_job;

pub use crate::bundle::Bundle;
use crate::bundle::{Audit, Order};
use crate::compile::DurationTried;
use crate::problem::Problem;
pub use crate::spec::{Device, Job, Limits};
use crate::{Control, Error, Verification};

/// How to run [`compile`].
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Start from this bundle's samples. If they still pass, they come back unchanged.
    pub warm_start: Option<Bundle>,
    /// The most threads to use; by default the current rayon pool's. The samples do not depend on it.
    pub threads: Option<NonZero<usize>>,
    /// The largest job to accept.
    pub limits: Limits,
    /// Receives the progress, and stops the compile.
    pub control: Control,
}

/// How to run [`verify`].
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// A newer calibration to judge the samples on, at the bundle's own carriers, rates and frame.
    pub device: Option<Device>,
    /// The most threads to use; by default the current rayon pool's.
    pub threads: Option<NonZero<usize>>,
    /// The largest job to accept.
    pub limits: Limits,
    /// Stops the verification.
    pub control: Control,
}

/// The best pulse that a compile found, passing or not.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// The waveform files, the manifest, the job and the report.
    pub bundle: Bundle,
    /// The verdict, as the manifest records it.
    pub verification: Verification,
    /// The warm start passed as it was.
    pub unchanged: bool,
    /// The search was cut short through [`Control`].
    pub interrupted: bool,
    /// With the duration and the Z phases that were chosen.
    pub(crate) problem: Problem,
    pub(crate) durations: Vec<DurationTried>,
}

/// Compiles a job into verified waveforms. A missed goal is no error: see [`Verification::passed`].
///
/// ```
/// use riga_plugin::{Bundle, CompileOptions, Job, VerifyOptions, compile, verify};
///
/// let job = Job::load("examples/manila_ry90.yaml")?;
/// let pulse = compile(&job, &CompileOptions::default())?;
/// assert!(pulse.verification.passed);
///
/// let dir = tempfile::tempdir()?;
/// pulse.bundle.write(&dir)?;
/// let verdict = verify(&Bundle::read(&dir)?, &VerifyOptions::default())?;
/// assert!(verdict.infidelity < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::Input`] for a mistake in the job, a damaged warm start or a job beyond the limits;
/// [`Error::Cancelled`] after [`Control::cancel`].
pub fn compile(job: &Job, options: &CompileOptions) -> Result<Compilation, Error> {
    let CompileOptions { warm_start, threads, limits, control } = options;
    let order = Order::new(job.clone(), warm_start.as_ref(), limits, control)?;
    run_job(*threads, order.size(), || order.compile(control))
}

/// Checks a bundle's files and simulates its samples anew. It trusts no figure in the manifest.
///
/// A changed or missing file fails the verdict. Where no samples can be read, the figures are NaN.
///
/// # Errors
///
/// [`Error::Input`] for a bundle of an unknown format or beyond the limits, or a device that lacks
/// its modes or channels; [`Error::Cancelled`] after [`Control::cancel`].
pub fn verify(bundle: &Bundle, options: &VerifyOptions) -> Result<Verification, Error> {
    let audit = Audit::new(bundle, options.device.as_ref(), &options.limits)?;
    run_job(options.threads, audit.size(), || audit.verify(&options.control))
}
