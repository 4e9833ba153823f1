//! Each envelope's share b of energy outside `pulse.bandwidth`: Σ_channels w (b − b₀)₊².

use std::rc::Rc;

use super::rows::Linearisation;
use super::term::{Evaluation, Reading, Residual, Slope, Term};
use crate::base::linalg::add_scaled;
use crate::problem::{Channel, Problem};
use crate::signal::{Band, Samples};
use crate::verify::OUT_OF_BAND_GOAL;
use crate::{Control, Error};

/// b₀.
const FREE: f64 = 0.5 * OUT_OF_BAND_GOAL;

#[derive(Clone)]
pub struct OutOfBand {
    bands: Rc<[Band]>,
    /// √w. An envelope at its goal costs as much as the infidelity may be.
    gain: f64,
}

impl OutOfBand {
    pub fn new(problem: &Problem) -> Option<Self> {
        let edge = problem.pulse.bandwidth?;
        let band = |own: &Channel| Band::new(own.awg.played(problem.duration), edge / own.awg.rate);
        let gain = problem.goal.infidelity.sqrt() / (OUT_OF_BAND_GOAL - FREE);
        Some(Self { bands: problem.hardware.channels.iter().map(band).collect(), gain })
    }

    /// By channel: b, the root of `weight` times its cost, and that root's derivative.
    fn spills(&self, at: &Evaluation, weight: f64) -> impl Iterator<Item = (f64, f64, Samples)> {
        self.bands.iter().zip(&at.samples).map(move |(band, samples)| {
            let (share, slope) = band.outside(samples);
            let gain = if share > FREE { self.gain * weight.sqrt() } else { 0.0 };
            (share, gain * (share - FREE), slope.into_iter().map(|part| part * gain).collect())
        })
    }
}

impl Term for OutOfBand {
    fn measure(&self, at: &mut Evaluation, _: &Control) -> Result<Reading, Error> {
        let add = |(cost, worst): (f64, f64), (b, root, _)| (cost + root * root, worst.max(b));
        let (cost, value) = self.spills(at, 1.0).fold((0.0, 0.0), add);
        Ok(Reading { cost, value, goal: Some(OUT_OF_BAND_GOAL) })
    }

    fn differentiate(
        &self,
        at: &Evaluation,
        weight: f64,
        slope: &mut Slope,
        _: &Control,
    ) -> Result<(), Error> {
        for ((_, root, own), sum) in self.spills(at, weight).zip(&mut slope.by_samples) {
            add_scaled(sum, (2.0 * root).into(), &own);
        }
        Ok(())
    }

    fn rows(&self, _: &Evaluation) -> usize {
        self.bands.len()
    }

    fn linearise<'a>(
        &self,
        at: &'a Evaluation,
        weight: f64,
        rows: &mut Linearisation<'a>,
    ) -> Residual {
        for (channel, (_, _, slope)) in self.spills(at, weight).enumerate() {
            rows.add_row_of_samples(channel, slope);
        }
        let this = self.clone();
        Box::new(move |at| this.spills(at, weight).map(|(_, root, _)| root).collect())
    }
}
