# The paper's Hadamard on a chain of 4, by RIGA alone with its settings.
format: riga-job/1
device:
  format: riga-device/1
  name: chain-4
  modes:
    - {name: s0, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s1, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s2, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s3, levels: 2, exact: true, frequency: 5 GHz}
  couplings:
    - {kind: zz, modes: [s0, s1], strength: 100 MHz}
    - {kind: zz, modes: [s1, s2], strength: 100 MHz}
    - {kind: zz, modes: [s2, s3], strength: 100 MHz}
  awgs:
    - {name: awg, sample_rate: 10 GS/s, bits: 16}
  channels:
    - {name: d0, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s0, strength: 1 GHz}]}
    - {name: d1, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s1, strength: 1 GHz}]}
    - {name: d2, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s2, strength: 1 GHz}]}
    - {name: d3, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s3, strength: 1 GHz}]}
gate: {name: h, modes: [s0, s1, s2, s3], basis: bare}
model: {approximation: rwa}
duration: 8 ns
pulse:
  refine: false
  momentum: false
  window: hann
  goal_strategy: clamped
  lyapunov: cayley
  gain: 0.12732 ns  # K = 2/J for inputs bounded by 5, over 5²
  intervals: 80
  harmonics: {count: 10, period: 25.133 ns, amplitude: 0.04000}
