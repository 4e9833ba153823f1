# The paper's Hadamard on a chain of 5, by RIGA alone with its settings.
format: riga-job/1
device:
  format: riga-device/1
  name: chain-5
  modes:
    - {name: s0, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s1, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s2, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s3, levels: 2, exact: true, frequency: 5 GHz}
    - {name: s4, levels: 2, exact: true, frequency: 5 GHz}
  couplings:
    - {kind: zz, modes: [s0, s1], strength: 100 MHz}
    - {kind: zz, modes: [s1, s2], strength: 100 MHz}
    - {kind: zz, modes: [s2, s3], strength: 100 MHz}
    - {kind: zz, modes: [s3, s4], strength: 100 MHz}
  awgs:
    - {name: awg, sample_rate: 10 GS/s, bits: 16}
  channels:
    - {name: d0, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s0, strength: 1 GHz}]}
    - {name: d1, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s1, strength: 1 GHz}]}
    - {name: d2, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s2, strength: 1 GHz}]}
    - {name: d3, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s3, strength: 1 GHz}]}
    - {name: d4, awg: awg, carrier: 5 GHz, bound: quadrature, drives: [{mode: s4, strength: 1 GHz}]}
gate: {name: h, modes: [s0, s1, s2, s3, s4], basis: bare}
model: {approximation: rwa}
duration: 10 ns
pulse:
  refine: false
  momentum: false
  window: hann
  goal_strategy: clamped
  lyapunov: cayley
  gain: 0.12732 ns  # K = 2/J for inputs bounded by 5, over 5²
  intervals: 100
  harmonics: {count: 14, period: 31.416 ns, amplitude: 0.02857}
