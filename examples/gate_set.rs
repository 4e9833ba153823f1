//! Compiles a gate set, and reads each pulse as numbers: `cargo run --example gate_set -- gates`.

use riga_plugin::{Batch, BatchOptions, Bundle, Error, batch};

fn main() -> Result<(), Error> {
    let dir = std::path::PathBuf::from(std::env::args_os().nth(1).unwrap_or("gates".into()));
    let gates = Batch::load("examples/tune/gates.yaml")?;
    for outcome in batch(&gates, &dir, &BatchOptions::default())? {
        println!("{}: {}", outcome.name, outcome.status.word());
        if outcome.status.is_pass() {
            let pulse = Bundle::read(dir.join(&outcome.name))?.pulse()?;
            println!("  {} ns, in the frames {:?} Hz", pulse.duration_ns, pulse.frames_hz);
            println!("  then the Z phases {:?} rad", pulse.z_phases_rad);
            for waveform in &pulse.waveforms {
                let (count, rate) = (waveform.i.len(), waveform.sample_rate_hz);
                println!("  {}: {count} samples at {rate:e} Hz", waveform.channel);
            }
        }
    }
    Ok(())
}
