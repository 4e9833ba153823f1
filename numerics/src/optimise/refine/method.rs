//! The choice between the two kinds of step, by what each gains for its effort.
//!
//! Far from the gate the Jacobian turns within a few radians, and many cheap quasi-Newton steps go
//! further. Near it, where their pace falls, a few Gauss-Newton steps finish.

use super::descent::Descent;
use super::newton::Newton;
use crate::base::ablation::uses;
use crate::optimise::budget::Pace;
use crate::optimise::cost::{Cost, GateError, Jacobian, Point};
use crate::{Control, Error};

/// The cost below which Gauss-Newton steps are tried, if the others would take this many times the
/// effort of one.
const NEAR: f64 = 0.01;
const WORTH: f64 = 4.0;
/// The quasi-Newton steps whose pace is judged. Each disappointing try doubles the wait for the next.
const SPAN: usize = 8;
/// The share of their pace that Gauss-Newton steps must keep up.
const MARGIN: f64 = 0.7;
/// The pace below which Gauss-Newton steps give way in any case.
const SLOW: f64 = 0.002;
/// The pace that quasi-Newton steps are taken to have where it is not known.
const USUAL: f64 = 0.03;
const LONG_WAIT: usize = 128;

pub struct Method {
    newton: Newton,
    descent: Descent,
    /// Gauss-Newton steps are taken from the start, and also far from the gate.
    eager: bool,
    /// While they are taken: the pace that they must beat, and how many there were.
    rival: Option<(f64, usize)>,
    /// Since the last change of kind.
    pace: Pace,
    wait: usize,
}

impl Method {
    pub fn new(len: usize, eager: bool) -> Self {
        let (newton, descent) = (Newton::default(), Descent::new(len));
        let rival = eager.then_some((SLOW, 0));
        Self { newton, descent, eager, rival, pace: Pace::default(), wait: SPAN }
    }

    /// Whether there is a Jacobian, and it shows most of the error.
    pub fn has_newton(cost: &Cost) -> bool {
        Jacobian::effort(cost).is_some() && GateError::is_thorough(&cost.at.ensemble)
    }

    /// Goes back to Gauss-Newton steps, with a damping that suits the present cost.
    pub fn restart(&mut self) {
        (self.newton, self.rival, self.pace) =
            (Newton::default(), Some((USUAL, 0)), Pace::default());
    }

    /// Leaves the field to quasi-Newton steps for long. False if they have had it already.
    pub fn stand_back(&mut self) -> bool {
        let was_near = self.wait < LONG_WAIT
            && (self.rival.is_some() || self.wait > SPAN)
            && uses("standing_back");
        if was_near {
            (self.rival, self.pace, self.wait) = (None, Pace::default(), LONG_WAIT);
        }
        was_near
    }

    pub fn is_second_order(&self) -> bool {
        self.rival.is_some()
    }

    /// A point of lower cost, if one is found, and the effort. `distance` is the gain still needed.
    pub fn step(
        &mut self,
        cost: &mut Cost,
        from: &Point,
        distance: f64,
        control: &Control,
    ) -> Result<Option<(Point, usize)>, Error> {
        let Some(effort) = Jacobian::effort(cost).filter(|_| uses("gauss_newton")) else {
            self.rival = None;
            return self.descend(cost, from, control);
        };
        let is_plain = cost.curvature().is_none();
        let near = self.eager || (from.cost < NEAR && is_plain);
        if self.rival.is_none() {
            let due =
                near && (self.eager || Self::has_newton(cost)) && self.pace.effort() >= self.wait;
            let pace = self.pace.over(SPAN).unwrap_or(0.0);
            if !due || distance < WORTH * effort as f64 * pace {
                let found = self.descend(cost, from, control)?;
                if found.is_some() || !near {
                    return Ok(found);
                }
            }
            (self.rival, self.pace) = (Some((pace.max(SLOW), 0)), Pace::default());
        }
        let visits = cost.visits;
        let Some(point) = self.newton.step(cost, from, control)? else {
            self.give_way();
            return self.descend(cost, from, control);
        };
        let effort = effort + (cost.visits - visits) / 2;
        self.pace.record((from.cost / point.cost).ln(), effort);
        // Under a penalty the cost hardly falls, and only these steps keep the gate meanwhile.
        if let Some((rival, steps)) = self.rival.as_mut().filter(|_| is_plain) {
            *steps += 1;
            let recent = self.pace.over((3 * effort).min(self.pace.effort())).unwrap_or(0.0);
            if *steps >= 2 && recent < MARGIN * *rival {
                self.give_way();
            }
        }
        Ok(Some((point, effort)))
    }

    fn give_way(&mut self) {
        (self.rival, self.pace, self.wait) = (None, Pace::default(), 2 * self.wait);
    }

    fn descend(
        &mut self,
        cost: &mut Cost,
        from: &Point,
        control: &Control,
    ) -> Result<Option<(Point, usize)>, Error> {
        let found = self.descent.step(cost, from, control)?;
        found.iter().for_each(|point| self.pace.record((from.cost / point.cost).ln(), 1));
        Ok(found.map(|point| (point, 1)))
    }
}
