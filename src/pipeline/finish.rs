//! The last steps of every verdict and of every bundle, whatever gave the samples.

use crate::base::parallel;
use crate::formats::bundle::Evidence;
use crate::formats::export::{self, Export, Lines};
use crate::formats::text::quantity::Time;
use crate::optimise::{Compiled, DurationTried, JudgedPulse};
use crate::problem::Problem;
use crate::report::Files;
use crate::sequence::Tail;
use crate::verify::{Stated, Subject};
use crate::{Bundle, Control, Device, Error, Job, Limits, Verification};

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

/// How closely a verdict looks at what its model leaves out.
#[derive(Clone, Copy)]
pub(super) struct Scrutiny {
    pub limits: Limits,
    /// A warning about it fails the pulse.
    pub strict: bool,
}

impl Scrutiny {
    pub fn new(limits: &Limits) -> Self {
        Self { limits: *limits, strict: false }
    }

    /// Estimates what each simplification hides. Unless strict, it spares the `stated` ones.
    pub fn weigh(
        &self,
        device: &Device,
        subject: &Subject,
        stated: Stated,
        verdict: &mut Verification,
        control: &Control,
    ) -> Result<(), Error> {
        let stated = if self.strict { Stated::default() } else { stated };
        let estimate = |control: &Control| {
            let lifted = device.simplifications(subject.problem, stated, &self.limits, control)?;
            subject.complete(verdict, lifted, control)
        };
        if control.within_grace(estimate)?.is_none() {
            let unknown = "what the model leaves out was not estimated, as the work was stopped";
            verdict.warn(format!("{unknown}: run `verify` to have it"));
            if self.strict {
                verdict.fail(format!("strict: {unknown}"));
            }
        }
        if self.strict {
            verdict.be_strict();
        }
        Ok(())
    }

    /// The same for a pulse that has passed on `device`.
    pub fn weigh_if_passed(
        &self,
        device: &Device,
        pulse: &mut Compiled,
        stated: Stated,
        control: &Control,
    ) -> Result<(), Error> {
        let mut verdict = pulse.verification.clone();
        if verdict.passed {
            self.weigh(device, &pulse.subject(), stated, &mut verdict, control)?;
        }
        pulse.verification = verdict;
        Ok(())
    }
}

/// Makes the bundle of `pulse` and its completed `job`, with `files` and those of its `report`.
pub(super) fn finish<E: Evidence>(
    job: &Job,
    mut pulse: JudgedPulse<E>,
    files: Files,
    report: impl FnOnce(&JudgedPulse<E>, &Control) -> Result<Files, Error> + Send,
    control: &Control,
) -> Result<Compilation, Error> {
    let JudgedPulse { problem, waveforms, verification: verdict, .. } = &mut pulse;
    let tail = Tail::new(problem, waveforms);
    if let gap @ f64::MIN_POSITIVE.. = Lines::new(&job.device, problem).gap(&tail) {
        let gap = Time::rounded(gap, 6);
        verdict.notes.push(format!(
            "leave a gap of {gap} after the pulse, for its tail; `sequence` sees to that"
        ));
    }
    let mut vendor = Export::default();
    if verdict.passed {
        vendor = export::own_files(job, problem, waveforms);
    }
    verdict.notes.extend(vendor.notes);

    let reported = || match pulse.verification.infidelity.is_nan() {
        true => Ok(None),
        false => control.within_grace(|control| report(&pulse, control)),
    };
    let (report, bundle) = parallel::join(reported, || Bundle::of(job, &pulse));
    let report = report?.unwrap_or_else(|| {
        pulse.verification.notes.push("the bundle has no report, as the work was stopped".into());
        Files::new()
    });
    let bundle = bundle.sealed([vendor.files, files, report].into_iter().flatten(), job, &pulse);
    let search = pulse.evidence.search();
    Ok(Compilation {
        bundle,
        unchanged: search.is_some_and(|search| search.unchanged),
        interrupted: search.is_some_and(|search| search.interrupted),
        durations: search.map(|search| search.durations.clone()).unwrap_or_default(),
        verification: pulse.verification,
        problem: pulse.problem,
    })
}
