use riga_numerics::signal::Playback;
use riga_numerics::simulate::signals::*;

use super::jobs::{TRANSMONS, problem, random, rng};

#[test]
fn remembered_patterns_give_the_played_signal_within_the_gate_and_outside() {
    const NODES: [f64; 3] = [0.0, 0.3, 1.0];
    let problem = problem(TRANSMONS, "gate: {name: cz, modes: [a, b]}\nduration: 4 ns");
    let mut rng = rng(0);
    let waveforms = [12, 8].map(|count| (0..count).map(|_| random(&mut rng)).collect());
    let mut signals = Signals::new(&problem.hardware.channels, &waveforms, &NODES);
    let inside = (0..48).map(|k| (f64::from(k) / 12.0, 1.0 / 12.0));
    // Whole samples, whose lengths round to either side.
    let whole = (0..4).map(|k| (f64::from(k) / 2.0, 0.5 + f64::from(k % 2) * 1e-15));
    for (start, length) in
        inside.chain(whole).chain([(-1.7, 1.7), (-0.2, 0.2), (4.0, 1.3), (9.0, 0.1)])
    {
        for (node, values) in NODES.iter().zip(signals.during(start, length)) {
            for (index, channel) in problem.hardware.channels.iter().enumerate() {
                let (time, playback) = (start + node * length, Playback::new(channel));
                let inward = (0.5 - node) * 1e-9;
                let played = playback.envelope(&waveforms[index])(time + inward);
                let miss = values[index] - channel.mixed(played) * channel.phasor(time);
                assert!(miss.norm() < 1e-7, "{start} {node} {index}: {miss}");
            }
        }
    }
}
