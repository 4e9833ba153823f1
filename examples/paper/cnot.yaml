# The paper's CNOT on two transmons, by RIGA alone with its settings.
format: riga-job/1
device: ../../calibrations/transmon_pair_paper.yaml
model: {approximation: none}
gate: {name: cnot, modes: [q1, q2], basis: bare, frame: lab}
duration: 10 ns
pulse:
  refine: false
  momentum: false
  window: none
  goal_strategy: clamped
  gain: 0.18189 ns  # K = 1/ω₁ for inputs in GHz, times (1 GHz / 500 MHz)²
  intervals: 4000
  harmonics: {count: 3, period: 16.286 ns, amplitude: 0.13333}
