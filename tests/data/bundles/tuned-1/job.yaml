format: riga-job/1
device:
  format: riga-device/1
  frequencies: dressed
  modes: [{name: q0, levels: 4, frequency: 4.800348562 GHz, anharmonicity: -226.00566786 MHz, t1: 60 us, t2: 50 us}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz, granularity: 4, min_samples: 16}]
  channels:
    - name: d0
      awg: awg
      carrier: 4.800348562 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q0, strength: 117.31 MHz, operator: x}]
gate: {name: x, modes: [q0], basis: dressed, frame: {q0: 4.800348562 GHz}}
duration: 20 ns
model: {modes: [q0], channels: [d0], levels: {q0: 4}, approximation: rwa}
goal: {infidelity: 1.0e-6, forbidden_population: 0.001}
pulse:
  window: hann
  seed: 0
  refine: true
  minimise: energy
  lyapunov: partial_trace
  global_phase: free
  scheme: smooth
  feedback: closed_loop
  momentum: true
verify: {extra_levels: {q0: 3}, forbidden_from: {q0: 3}, approximation: rwa}
