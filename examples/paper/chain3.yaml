# The paper's Hadamard on a chain of 3, by RIGA alone with its settings.
format: riga-job/1
device:
  format: riga-device/1
  name: chain-3
  modes:
    - {name: s0, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s1, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s2, levels: 2, exact: true, frequency: 5 GHz}
  couplings:
    - {kind: zz, modes: [s0, s1], strength: 100 MHz}
    - {kind: zz, modes: [s1, s2], strength: 100 MHz}
  awgs:
    - {name: awg, sample_rate: 10 GS/s, bits: 16}
  channels:
    - {name: d0, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s0, strength: 1 GHz}]}
    - {name: d1, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s1, strength: 1 GHz}]}
    - {name: d2, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s2, strength: 1 GHz}]}
gate: {name: h, modes: [s0, s1, s2], basis: bare}
model: {approximation: rwa}
duration: 6 ns
pulse:
  refine: false
  momentum: false
  window: hann
  goal_strategy: clamped
  lyapunov: cayley
  gain: 0.63662 ns  # K = 10/J for inputs bounded by 5, over 5²
  intervals: 60
  harmonics: {count: 11, period: 18.850 ns, amplitude: 0.03636}
