//! The pulse in time and in frequency, and the populations that it moves.

use crate::report::analysis::{Analysis, Signal, Spectrum};
use maud::{Markup, Render, html};

use super::axis::Axis;
use super::parts;
use super::parts::figure;
use super::plot::{Plot, Stroke};
use crate::base::parallel;
use crate::formats::text::number::rounded;
use crate::formats::text::quantity::Rate;
use crate::optimise::Compiled;
use crate::problem::{Bound, Channel, Problem};

/// A limit more than this many times the peak would flatten the pulse, and is left off the axis.
const LIMIT_IN_SIGHT: f64 = 12.0;
/// In dB.
const SPECTRUM_RANGE: [f64; 2] = [-100.0, 20.0];

pub fn channels(compiled: &Compiled, analysis: &Analysis) -> Markup {
    let problem = &compiled.problem;
    let parts = parallel::map(problem.hardware.channels.iter(), true, |index, channel| {
        let (signal, spectrum) = (&analysis.signals[index], &analysis.spectra[index]);
        html! {
            h3 { (channel.name) " " small { (facts(problem, channel, signal)) } }
            (parts::columns(samples(problem, channel, signal), spectra(problem, channel, spectrum)))
        }
    });
    parts::section("channels", "Channels", html! { @for part in parts { (part) } })
}

fn facts(problem: &Problem, channel: &Channel, signal: &Signal) -> String {
    let (awg, played) = (&channel.awg, channel.awg.played(problem.duration));
    let mut facts = vec![format!("{played} samples at {}", Rate::rounded(awg.rate, 9))];
    facts
        .extend((awg.padded(played) > played).then(|| format!("padded to {}", awg.padded(played))));
    facts.push(format!("{} bits", awg.bits));
    facts.extend(awg.bandwidth.map(|ghz| format!("filter at {}", parts::frequency(ghz, 4))));
    facts.extend(channel.carrier.map(|ghz| format!("carrier {}", parts::frequency(ghz, 10))));
    let bound = match channel.bound {
        Bound::Modulus if channel.carrier.is_some() => " on |I + iQ|",
        _ => "",
    };
    facts.push(format!("peak {} of a limit of {}{bound}", rounded(signal.peak, 3), signal.limit));
    facts.extend((!limit_is_in_sight(signal)).then(|| "the limit is off the scale".into()));
    facts.extend(signal.thinned.then(|| "thinned to the extremes".into()));
    facts.join(" · ")
}

fn limit_is_in_sight(signal: &Signal) -> bool {
    signal.limit < LIMIT_IN_SIGHT * signal.peak || signal.peak == 0.0
}

fn samples(problem: &Problem, channel: &Channel, signal: &Signal) -> Plot {
    let reach = 1.15 * if limit_is_in_sight(signal) { signal.limit } else { signal.peak };
    let times = signal.played.iter().flat_map(|curve| curve.points()).map(|(time, _)| time);
    let range =
        times.fold([0.0, problem.duration], |[low, high], time| [time.min(low), time.max(high)]);
    let mut plot =
        Plot::new("Samples", Axis::time(range), Axis::linear("full scale", [-reach, reach]));
    let held = if signal.thinned { Stroke::Line } else { Stroke::Held(channel.awg.rate.recip()) };
    let names = if channel.carrier.is_some() { ["I", "Q"] } else { ["signal", ""] };
    for (index, (curve, class)) in signal.samples.iter().zip(["blue", "orange"]).enumerate() {
        let name = names[index];
        if let Some(played) = signal.played.get(index) {
            plot.trace(&format!("{name} held"), &format!("{class} faint"), held, curve);
            plot.trace(&format!("{name} played"), &format!("{class} thin"), Stroke::Line, played);
        } else {
            plot.trace(&format!("{name}, as played"), &format!("{class} thin"), held, curve);
        }
    }
    plot.level("limit", "red", signal.limit);
    plot.level("", "red", -signal.limit);
    plot
}

fn spectra(problem: &Problem, channel: &Channel, spectrum: &Spectrum) -> Plot {
    let nyquist = spectrum.nyquist_ghz;
    let (label, low) = match channel.carrier {
        Some(_) => ("frequency from the carrier", -nyquist),
        None => ("frequency", 0.0),
    };
    let axis = Axis::frequency(label, [1.03 * low, 1.03 * nyquist]);
    let axis = axis.compressed_beyond(spectrum.linear_within_ghz);
    let mut plot = Plot::new("Spectrum", axis, Axis::linear("power (dB)", SPECTRUM_RANGE));
    plot.trace("pulse", "blue", Stroke::Line, &spectrum.pulse);
    if let Some((seed, feedback)) = spectrum.seed.as_ref().zip(spectrum.feedback.as_ref()) {
        plot.trace("seed", "grey thin", Stroke::Line, seed);
        plot.trace("RIGA's feedback", "orange thin", Stroke::Line, feedback);
    }
    if let Some(band) = problem.pulse.bandwidth {
        plot.shade("band limit", [-band, band]);
    }
    plot.mark("Nyquist", "red", nyquist);
    if low < 0.0 {
        plot.mark("Nyquist", "red", low);
    }
    for transition in &spectrum.transitions {
        let label = format!("{} {}→{}", transition.mode, transition.from, transition.from + 1);
        plot.mark(&label, "green", transition.frequency_ghz);
    }
    plot
}

pub fn populations(compiled: &Compiled, analysis: &Analysis) -> Markup {
    let (populations, verdict) = (&analysis.populations, &compiled.verification);
    let time = || Axis::time([0.0, compiled.problem.duration]);
    let title = "Good population, |⟨target|state⟩|²";
    let mut good = Plot::new(title, time(), Axis::linear("population", [0.0, 1.02]));
    let worst = match (analysis.method.inputs, analysis.method.combinations) {
        (1, _) => "",
        (_, None) => "worst input",
        (_, Some(_)) => "worst random combination",
    };
    if analysis.method.inputs > 1 {
        good.trace("mean", "grey thin", Stroke::Line, &populations.mean_good);
    }
    good.trace(worst, "blue", Stroke::Line, &populations.good);

    let forbidden = match &populations.forbidden {
        Some(curve) => {
            let (goal, peak) = (verdict.forbidden_population_goal, verdict.forbidden_population);
            let values = curve.points().map(|(_, value)| value).chain([goal, peak]);
            let decades = 5.0 + (goal / peak).log10().clamp(0.0, 9.0).floor();
            let title = format!("Forbidden population, verified peak {}", figure(peak));
            let mut plot =
                Plot::new(&title, time(), Axis::logarithmic("population", values, decades));
            plot.trace(worst, "orange", Stroke::Line, curve);
            plot.level("goal", "red", goal);
            plot.render()
        }
        None => html! { p.instead { "No level of this model is forbidden." } },
    };
    parts::section("populations", "Populations", parts::columns(good, forbidden))
}
