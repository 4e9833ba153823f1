//! A lab that saves its counts, and answers from those that it has saved.

use sha2::{Digest, Sha256};

use crate::formats::bytes::sha256;
use crate::formats::counts::{CountsEvent, CountsLog};
use crate::tune::{Counts, Experiment, Lab, Round, interruption};
use crate::{Control, Error, InputError};

/// What plays the experiments.
pub trait Player {
    fn play(
        &mut self,
        experiments: &[Experiment],
        control: &Control,
    ) -> Result<Vec<Counts>, Failure>;
}

pub struct Failure {
    pub why: String,
    /// It is certain that nothing was played.
    pub is_refusal: bool,
}

pub struct Recorder<'a> {
    log: CountsLog<'a>,
    player: &'a mut dyn Player,
    /// Is told whether the round's counts were saved ones.
    progress: &'a mut dyn FnMut(&Round, bool),
    control: &'a Control,
    /// The hash of the experiments that were last played, unless their counts were saved ones.
    played: Option<String>,
    /// The saved counts are those of other experiments.
    is_foreign: bool,
}

impl<'a> Recorder<'a> {
    pub fn new(
        log: CountsLog<'a>,
        player: &'a mut dyn Player,
        progress: &'a mut dyn FnMut(&Round, bool),
        control: &'a Control,
    ) -> Self {
        Self { log, player, progress, control, played: None, is_foreign: false }
    }

    /// The shots that were lost on `next`, the round that the tuning stopped at.
    pub fn finish(&self, next: usize) -> Result<u64, Error> {
        if self.is_foreign {
            let why = "these counts are of experiments that another version or machine chose; \
                       resume there, or name a new directory";
            let file = Some(self.log.store.name());
            return Err(InputError::new("", why).with_file(file).into());
        }
        if self.played.is_none() && self.log.counted(next).is_some() {
            // It was stopped amid its saved counts, whose gates have been written and are better.
            self.control.with_grace().check()?;
        }
        Ok(self.log.wasted(next))
    }

    fn add(&mut self, entry: CountsEvent) -> Result<(), String> {
        self.log.add(entry).map_err(|error| format!("the counts cannot be saved: {error}"))
    }
}

impl Lab for Recorder<'_> {
    fn wasted(&self, round: usize) -> u64 {
        self.log.wasted(round)
    }

    fn run(&mut self, round: usize, experiments: &[Experiment]) -> Result<Vec<Counts>, String> {
        let hash = hash(experiments);
        if let Some((saved, counts)) = self.log.counted(round) {
            self.is_foreign = saved != hash;
            return if self.is_foreign { Err(String::new()) } else { Ok(counts.to_vec()) };
        }
        if self.control.is_interrupted() || self.control.check().is_err() {
            return Err(interruption(self.control));
        }
        self.add(CountsEvent::Asked { round, shots: experiments.iter().map(|e| e.shots).sum() })?;
        self.played = Some(hash);
        self.player.play(experiments, self.control).or_else(|Failure { why, is_refusal }| {
            if is_refusal {
                self.add(CountsEvent::Refused { round })?;
            }
            Err(why)
        })
    }

    fn keep(&mut self, round: usize, counts: &[Counts]) -> Result<(), String> {
        let Some(experiments) = self.played.clone() else { return Ok(()) };
        self.add(CountsEvent::Counted { round, experiments, counts: counts.to_vec() })
    }

    fn report(&mut self, round: &Round) {
        (self.progress)(round, self.played.is_none());
    }
}

fn hash(experiments: &[Experiment]) -> String {
    let mut hash = Sha256::new();
    for Experiment { waveforms, shots, .. } in experiments {
        hash.update(shots.to_le_bytes());
        for (channel, samples) in waveforms {
            hash.update(channel.carrier.unwrap_or(0.0).to_le_bytes());
            hash.update(bytemuck::cast_slice::<_, u8>(samples));
        }
    }
    sha256(&hash.finalize())
}
