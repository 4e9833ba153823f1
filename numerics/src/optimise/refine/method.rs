//! The choice between the two kinds of step, by what each gains for its effort.
//!
//! Far from the gate the Jacobian turns within a few radians, and many cheap quasi-Newton steps go
//! further. Near it, where their pace falls, a few Gauss-Newton steps finish.

use super::descent::Descent;
use super::jacobian::Jacobian;
use super::landscape::{Landscape, Point};
use super::newton::Newton;
use super::pace::Pace;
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
        Self { newton, descent, eager, rival, pace: Pace::new(), wait: SPAN }
    }

    /// Goes back to Gauss-Newton steps, with a damping that suits the present cost.
    pub fn restart(&mut self) {
        (self.newton, self.rival, self.pace) = (Newton::default(), Some((USUAL, 0)), Pace::new());
    }

    /// Leaves the field to quasi-Newton steps for long. False if they have had it already.
    pub fn stand_back(&mut self) -> bool {
        let was_near = self.wait < LONG_WAIT && (self.rival.is_some() || self.wait > SPAN);
        if was_near {
            (self.rival, self.pace, self.wait) = (None, Pace::new(), LONG_WAIT);
        }
        was_near
    }

    pub fn is_second_order(&self) -> bool {
        self.rival.is_some()
    }

    /// A point of lower merit, if one is found, and the effort. `distance` is the gain still needed.
    pub fn step(
        &mut self,
        landscape: &mut Landscape,
        from: &Point,
        distance: f64,
        control: &Control,
    ) -> Result<Option<(Point, usize)>, Error> {
        let allowance = Jacobian::allowance(&landscape.objective, &landscape.variables);
        let Some((allowance, effort)) = allowance else {
            self.rival = None;
            return self.descend(landscape, from, control);
        };
        let near = self.eager || (from.standing.cost < NEAR && landscape.price.is_none());
        if self.rival.is_none() {
            let Landscape { objective, variables, .. } = &*landscape;
            let suits = self.eager || Jacobian::is_thorough(objective, variables);
            let due = near && suits && self.pace.effort() >= self.wait;
            let pace = self.pace.over(SPAN).unwrap_or(0.0);
            if !due || distance < WORTH * effort as f64 * pace {
                let found = self.descend(landscape, from, control)?;
                if found.is_some() || !near {
                    return Ok(found);
                }
            }
            (self.rival, self.pace) = (Some((pace.max(SLOW), 0)), Pace::new());
        }
        let visits = landscape.visits;
        let Some(point) = self.newton.step(landscape, from, allowance, control)? else {
            self.give_way();
            return self.descend(landscape, from, control);
        };
        let effort = effort + (landscape.visits - visits) / 2;
        self.pace.record((from.merit / point.merit).ln(), effort);
        // Under a price the merit hardly falls, and only these steps keep the gate meanwhile.
        if let Some((rival, steps)) = self.rival.as_mut().filter(|_| landscape.price.is_none()) {
            *steps += 1;
            let recent = self.pace.over((3 * effort).min(self.pace.effort())).unwrap_or(0.0);
            if *steps >= 2 && recent < MARGIN * *rival {
                self.give_way();
            }
        }
        Ok(Some((point, effort)))
    }

    fn give_way(&mut self) {
        (self.rival, self.pace, self.wait) = (None, Pace::new(), 2 * self.wait);
    }

    fn descend(
        &mut self,
        landscape: &mut Landscape,
        from: &Point,
        control: &Control,
    ) -> Result<Option<(Point, usize)>, Error> {
        let found = self.descent.step(landscape, from, control)?;
        found.iter().for_each(|point| self.pace.record((from.merit / point.merit).ln(), 1));
        Ok(found.map(|point| (point, 1)))
    }
}
