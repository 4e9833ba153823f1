# The paper's cat-code Hadamard, by RIGA alone with its settings.
format: riga-job/1
device: ../../calibrations/cavity_transmon_paper.yaml
gate:
  name: h
  from: [{transmon: 0}, {transmon: 1}]
  to:
    - {cavity: {cat: 1.7320508075688772, legs: 4, residue: 0}}
    - {cavity: {cat: 1.7320508075688772, legs: 4, residue: 2}}
  basis: bare
model: {approximation: rwa}
duration: 1.1 us
verify: {extra_levels: {cavity: 5, transmon: 2}}
pulse:
  refine: false
  momentum: false
  window: hann
  goal_strategy: clamped
  gain: 20 ns  # K = 0.5 µs for inputs bounded by 5, over 5²
  intervals: 500
  harmonics: {count: 3, period: 525.21 ns, amplitude: 0.05}
