//! The most probable unknowns after a round of counts, by Levenberg-Marquardt.

use super::belief::cholesky;
use super::{Belief, CountsModel, Kind, PulseTrain, Real, Snapshot, Vector};
use crate::base::parallel;
use crate::{Control, Error};

/// A real qubit does not simply depolarise: probabilities may be off by this share of the decay.
const DECAY_ERROR: f64 = 0.05;
const MAX_STEPS: usize = 30;
/// The points on either side in a scan over three standard deviations.
const SCAN: i32 = 12;
/// The same for an anharmonicity's aliases, and how many of them are tried.
const FINE_SCAN: i32 = 36;
const ALIASES: usize = 4;

#[derive(Clone, Debug)]
pub struct Observation {
    pub sequence: PulseTrain,
    pub shots: f64,
    /// The share of the shots, by outcome.
    pub shares: Vector,
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub belief: Belief,
    /// χ² over its expected value.
    pub dispersion: f64,
    /// Whether χ² is beyond what shot noise gives.
    pub is_strained: bool,
    /// The root mean square of the probabilities' errors that shot noise does not explain.
    pub misfit: f64,
    /// −2 ln of the counts' probability under the prior, up to a constant.
    pub surprise: f64,
}

/// Of the measured share of an outcome with this probability.
pub fn variance(probability: f64, shots: f64, decay: f64) -> f64 {
    (probability.max(0.0) + 0.5 / shots) / shots + (DECAY_ERROR * decay).powi(2)
}

/// With `search`, it also looks beyond the nearest minimum: short sequences first, with a scan of
/// each phase and frequency.
pub fn fit(
    model: &CountsModel,
    prior: &Belief,
    data: &[Observation],
    search: bool,
    control: &Control,
) -> Result<Fit, Error> {
    let root = cholesky(prior.covariance.clone());
    let start = Snapshot::new(model, &prior.mean, false);
    let decays: Vec<_> = data.iter().map(|seen| start.decay(&seen.sequence)).collect();
    let weigh = |index: usize, probabilities: &Vector| {
        probabilities.map(|p| variance(p, data[index].shots, decays[index]).sqrt().recip())
    };
    let weights = (0..data.len()).map(|index| weigh(index, &data[index].shares)).collect();
    let precision = root.inverse();
    let mut cost = Cost { model, prior, precision, data, weights, longest: f64::INFINITY, control };

    let mut x = cost.descend(prior.mean.clone())?;
    if search {
        let mut other = prior.mean.clone();
        let longest = data.iter().map(|seen| seen.sequence.duration).fold(0.0, f64::max);
        for share in [1.0 / 16.0, 0.25, 0.5, 1.0] {
            cost.longest = share * longest;
            other = cost.descend(cost.scan(other)?)?;
        }
        other = cost.descend(cost.scan(other)?)?;
        x = cost.lower(x, other);
        for qubit in 0..model.qubits.len() {
            for start in cost.aliases(&x, qubit) {
                x = cost.lower(x, cost.descend(start)?);
            }
        }
    }
    // Weights from the counts themselves would favour those that happened to be low.
    let predict = |x: &Vector| -> Vec<_> {
        let snapshot = Snapshot::new(model, x, false);
        data.iter().map(|seen| snapshot.probabilities(&seen.sequence)).collect()
    };
    cost.weights = predict(&x).iter().enumerate().map(|(index, p)| weigh(index, p)).collect();
    let x = cost.descend(x)?;

    let (mut expected, mut excess) = (0.0, 0.0);
    for ((seen, p), weights) in data.iter().zip(predict(&x)).zip(&cost.weights) {
        let noise = p.map(|p| p * (1.0 - p) / seen.shots);
        expected += noise.dot(&weights.component_mul(weights));
        excess += (&seen.shares - p).norm_squared() - noise.sum();
    }
    let (total, curvature) = (cost.at(&x), cholesky(cost.linearised(&x).0));
    let dispersion = total / expected;
    Ok(Fit {
        surprise: total + curvature.ln_determinant() + root.ln_determinant(),
        is_strained: total > 1.2 * expected + 4.0 * (2.0 * expected).sqrt(),
        misfit: (excess.max(0.0) / data.len() as f64).sqrt(),
        belief: Belief { mean: x, covariance: curvature.inverse() * dispersion.max(1.0) },
        dispersion,
    })
}

/// χ² of the counts and of the prior.
struct Cost<'a> {
    model: &'a CountsModel,
    prior: &'a Belief,
    precision: Real,
    data: &'a [Observation],
    /// By observation and outcome, 1/σ.
    weights: Vec<Vector>,
    /// Longer sequences are left out.
    longest: f64,
    control: &'a Control,
}

impl Cost<'_> {
    fn included(&self) -> Vec<(&Observation, &Vector)> {
        let all = self.data.iter().zip(&self.weights);
        all.filter(|(seen, _)| seen.sequence.duration <= self.longest).collect()
    }

    fn at(&self, x: &Vector) -> f64 {
        let (snapshot, moved) = (Snapshot::new(self.model, x, false), x - &self.prior.mean);
        let term = |(seen, weights): (&Observation, &Vector)| {
            let miss = &seen.shares - snapshot.probabilities(&seen.sequence);
            miss.component_mul(weights).norm_squared()
        };
        self.included().into_iter().map(term).sum::<f64>() + moved.dot(&(&self.precision * &moved))
    }

    fn lower(&self, a: Vector, b: Vector) -> Vector {
        if self.at(&b) < self.at(&a) { b } else { a }
    }

    /// Half the Gauss-Newton curvature, and half the downhill slope.
    fn linearised(&self, x: &Vector) -> (Real, Vector) {
        let snapshot = Snapshot::new(self.model, x, true);
        let mut curvature = self.precision.clone();
        let mut slope = &self.precision * (&self.prior.mean - x);
        for (site, columns) in self.model.columns.iter().enumerate() {
            let mut included = self.included();
            included.retain(|(seen, _)| seen.sequence.site == site);
            let parts = parallel::map(included.iter(), columns.len() > 100, |_, (seen, _)| {
                snapshot.linearised(&seen.sequence)
            });
            let outcomes = self.model.sites[site].outcomes();
            let mut stacked = Real::zeros(columns.len(), outcomes * parts.len());
            let mut misses = Vector::zeros(stacked.ncols());
            for (index, ((seen, weights), (p, jacobian))) in included.iter().zip(parts).enumerate()
            {
                for (outcome, weight) in weights.iter().enumerate() {
                    let row = index * outcomes + outcome;
                    stacked.set_column(row, &(jacobian.row(outcome).transpose() * *weight));
                    misses[row] = (seen.shares[outcome] - p[outcome]) * weight;
                }
            }
            let (square, pull) = (&stacked * stacked.transpose(), stacked * misses);
            for (j, &column) in columns.iter().enumerate() {
                slope[column] += pull[j];
                for (i, &row) in columns.iter().enumerate() {
                    curvature[(row, column)] += square[(i, j)];
                }
            }
        }
        (curvature, slope)
    }

    fn descend(&self, mut x: Vector) -> Result<Vector, Error> {
        let (mut cost, mut damping) = (self.at(&x), 0.0_f64);
        for _ in 0..MAX_STEPS {
            self.control.check()?;
            let (curvature, slope) = self.linearised(&x);
            let before = cost;
            // Damping by the prior holds back first what the counts say least about.
            while damping < 1e9 {
                let moved = &x + cholesky(&curvature + &self.precision * damping).solve(&slope);
                let tried = self.at(&moved);
                if tried <= cost {
                    (x, cost, damping) = (moved, tried, damping / 5.0);
                    break;
                }
                damping = (8.0 * damping).max(1.0);
            }
            if before - cost < 0.05 + 2e-4 * cost {
                break;
            }
        }
        Ok(x)
    }

    /// The best point on each line along which the cost oscillates, one line after another.
    fn scan(&self, mut x: Vector) -> Result<Vector, Error> {
        for line in self.oscillating_lines() {
            self.control.check()?;
            let costs = self.along(&x, &line, SCAN);
            x = costs.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(x, |(_, best)| best);
        }
        Ok(x)
    }

    /// The costs and the points over three standard deviations on either side of `x`.
    fn along(&self, x: &Vector, line: &Vector, count: i32) -> Vec<(f64, Vector)> {
        let stride = 3.0 / line.dot(&(&self.precision * line)).sqrt() / f64::from(count);
        parallel::map(-count..count + 1, true, |_, k| {
            let point = x + line * (stride * f64::from(k));
            (self.at(&point), point)
        })
    }

    /// The deepest minima along a qubit's anharmonicity, if that is hardly known. At an alias the
    /// probes' errors have followed it, so they start afresh.
    fn aliases(&self, x: &Vector, qubit: usize) -> Vec<Vector> {
        let unknown = self.model.of_qubit[qubit].anharmonicity;
        if self.prior.covariance[(unknown, unknown)] < 0.25 {
            return Vec::new();
        }
        let probes = (0..2).filter_map(|level| self.model.probe(qubit, level));
        let errors = probes.flat_map(|probe| &self.model.actions[probe].own);
        let mut start = x.clone();
        for unknown in errors.map(|error| error.unknown).chain([unknown]) {
            start[unknown] = 0.0;
        }
        let line = Vector::from_fn(x.len(), |k, _| f64::from(k == unknown));
        let costs = self.along(&start, &line, FINE_SCAN);
        let dips = costs.windows(3).filter(|w| w[1].0 < w[0].0.min(w[2].0));
        let mut dips: Vec<_> = dips.map(|w| &w[1]).collect();
        dips.sort_by(|a, b| a.0.total_cmp(&b.0));
        dips.into_iter().take(ALIASES).map(|(_, point)| point.clone()).collect()
    }

    /// Each qubit's transitions, and each two-qubit gate's Z rotations and phases.
    fn oscillating_lines(&self) -> Vec<Vector> {
        let line = |entries: &mut dyn Iterator<Item = (usize, f64)>| {
            let mut line = Vector::zeros(self.precision.nrows());
            entries.for_each(|(unknown, value)| line[unknown] = value);
            line
        };
        let (mut lines, mut singles) = (Vec::new(), Vec::new());
        for own in &self.model.of_qubit {
            // One transition at a time, or a wrong upper one would pull the lower from its place.
            let [frequency, anharmonicity] = [own.frequency, own.anharmonicity];
            let ratio =
                self.model.unknowns.scale(frequency) / self.model.unknowns.scale(anharmonicity);
            lines.push(line(&mut [(frequency, 1.0), (anharmonicity, -ratio)].into_iter()));
            singles.extend([anharmonicity, frequency]);
        }
        let is_played = |pulse| {
            self.included()
                .iter()
                .any(|(seen, _)| seen.sequence.steps.iter().any(|s| s.pulse == pulse))
        };
        for (pulse, action) in self.model.actions.iter().enumerate() {
            if action.nominal.kind == Kind::Gate
                && action.nominal.qubits.len() == 2
                && is_played(pulse)
            {
                let phases = action.own.iter().filter(|e| e.row == e.column);
                for position in 0..2 {
                    let level = |state: usize| action.states[state][position] as f64;
                    lines.push(line(&mut phases.clone().map(|e| (e.unknown, level(e.row)))));
                }
                singles.extend(phases.map(|e| e.unknown));
            }
        }
        lines.extend(singles.into_iter().map(|unknown| line(&mut [(unknown, 1.0)].into_iter())));
        lines
    }
}
