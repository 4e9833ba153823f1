# The paper's state preparation, by RIGA alone with its settings.
format: riga-job/1
device: ../../calibrations/transmon_pair_paper.yaml
model: {approximation: none}
gate:
  from: [{q1: 0, q2: 0}]
  to:
    - - {weight: 1, state: {q1: 1}}
      - {weight: 1, state: {q2: 1}}
  basis: bare
  frame: lab
duration: 10 ns
pulse:
  refine: false
  momentum: false
  window: hann
  goal_strategy: clamped
  gain: 0.18189 ns  # K = 1/ω₁ for inputs in GHz, times (1 GHz / 500 MHz)²
  intervals: 4000
  harmonics: {count: 3, period: 16.286 ns, amplitude: 0.13333}
