format: riga-job/1
device:
  format: riga-device/1
  name: chip
  frequencies: dressed
  modes:
    - name: q0
      kind: transmon
      levels: 4
      frequency: 4.800199848 GHz
      anharmonicity: -224.00889276 MHz
      t1: 60 us
      t2: 50 us
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz, granularity: 4, min_samples: 16}]
  channels:
    - name: d0
      awg: awg
      carrier: 4.800199848 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q0, strength: 118.37 MHz, operator: x}]
gate:
  matrix:
    - ["0.0669872981077807-0.25j", "0.25-0.9330127018922195j"]
    - ["0.25-0.9330127018922195j", "-0.0669872981077807+0.25j"]
  modes: [q0]
  basis: dressed
  frame: {q0: 4.800199848 GHz}
  virtual_z: true
  z_phases: {q0: -0.650964838163406 rad}
duration: 32 ns
model: {modes: [q0], channels: [d0], levels: {q0: 4}, approximation: rwa}
goal: {infidelity: 0.01, forbidden_population: 0.004}
pulse:
  window: none
  seed: 0
  refine: true
  minimise: energy
  lyapunov: partial_trace
  global_phase: free
  scheme: smooth
  feedback: closed_loop
  momentum: true
verify: {extra_levels: {q0: 3}, forbidden_from: {q0: 3}, approximation: rwa}
