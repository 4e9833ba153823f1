//! Durations on the channels' common sample grid.

use super::Remarks;
use crate::base::error::{InputError, require};
use crate::formats::job::Duration;
use crate::formats::text::quantity::{Rate, Time};
use crate::problem::{Channel, is_whole, sample_grid};

/// A count of samples this close to a whole number is one.
const TOLERANCE: f64 = 1e-6;

/// The gate's duration or, for a search, the longest allowed, in ns.
pub(super) fn on_grid(
    duration: Duration,
    channels: &[Channel],
    remarks: &mut Remarks,
) -> Result<f64, InputError> {
    let (field, time) = match duration {
        Duration::Fixed(time) => ("duration", fixed(time, channels, remarks)?),
        Duration::Search(search) => {
            let mend = "must be `true`: for a fixed length, write `duration: <time>`";
            require(search.shortest, "duration.shortest", mend)?;
            ("duration.at_most", rounded_down(search.at_most, channels)?)
        }
    };
    for Channel { name, awg, .. } in channels {
        let (length, most) = (awg.padded(awg.played(time)), awg.max_samples.unwrap_or(usize::MAX));
        let longest = in_ns((most - most % awg.granularity) as f64 / awg.rate);
        require(
            length <= most,
            field,
            format_args!(
                "`{name}` would need {length} samples, and its AWG holds {most}: shorten the gate \
                 to {longest} or less"
            ),
        )?;
    }
    Ok(time)
}

fn fixed(time: Time, channels: &[Channel], remarks: &mut Remarks) -> Result<f64, InputError> {
    let asked = time.value();
    require(asked > 0.0, "duration", format_args!("{time} is no length: give a positive time"))?;
    let Some(misfit) = channels.iter().find(|c| !is_whole(asked * c.awg.rate, TOLERANCE)) else {
        return Ok(asked);
    };
    let grid = common_grid(channels, "duration")?;
    let nearest = (asked / grid).round() * grid;
    let is_close = channels.iter().all(|channel| is_whole(asked * channel.awg.rate, 0.01));
    if is_close && is_rounding_of(asked, nearest) {
        remarks
            .notes
            .push(format!("the duration {time} is taken as {nearest} ns, on the sample grid"));
        return Ok(nearest);
    }
    let below = (asked / grid).floor();
    let fits = [below, below + 1.0].into_iter().filter(|&steps| steps > 0.0);
    let fits: Vec<String> = fits.map(|steps| in_ns(steps * grid)).collect();
    let message = format!(
        "{time} is {} samples on `{}` at {}, not a whole number: use {}",
        decimals(asked * misfit.awg.rate),
        misfit.name,
        Rate::new(misfit.awg.rate),
        fits.join(" or ")
    );
    Err(InputError::new("duration", message))
}

/// Whether `typed` is `exact` to three decimals or more, as 35.556 is 160 samples at 4.5 GS/s.
fn is_rounding_of(typed: f64, exact: f64) -> bool {
    (3..10).any(|places| format!("{exact:.places$}").parse() == Ok(typed))
}

fn rounded_down(at_most: Time, channels: &[Channel]) -> Result<f64, InputError> {
    let field = "duration.at_most";
    if channels.iter().all(|channel| is_whole(at_most.value() * channel.awg.rate, TOLERANCE)) {
        return Ok(at_most.value());
    }
    let grid = common_grid(channels, field)?;
    let steps = (at_most.value() / grid).floor();
    require(
        steps >= 1.0,
        field,
        format_args!("below one step of the sample grid: use {} or more", in_ns(grid)),
    )?;
    Ok(steps * grid)
}

fn common_grid(channels: &[Channel], field: &str) -> Result<f64, InputError> {
    sample_grid(channels).ok_or_else(|| {
        let message = "no duration is a whole number of samples on every channel: give the sample \
                       rates exactly, or use channels whose rates share a grid";
        InputError::new(field, message)
    })
}

fn in_ns(time: f64) -> String {
    format!("{} ns", decimals(time))
}

fn decimals(value: f64) -> String {
    format!("{value:.9}").trim_end_matches('0').trim_end_matches('.').to_owned()
}
