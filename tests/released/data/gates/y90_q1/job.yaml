format: riga-job/1
device:
  format: riga-device/1
  name: pair
  calibrated_at: "2026-01-31"
  frequencies: bare
  modes:
    - {name: q0, levels: 4, frequency: 5 GHz, anharmonicity: -300 MHz, t1: 80 us, t2: 60 us}
    - {name: q1, levels: 4, frequency: 5.4 GHz, anharmonicity: -300 MHz}
  couplings: [{kind: exchange, modes: [q0, q1], strength: 1 MHz}]
  awgs: [{name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz, granularity: 4, min_samples: 1}]
  channels:
    - name: d1
      awg: awg
      carrier: 5.4 GHz
      q_sign: -1
      limit: 1.0
      bound: modulus
      drives: [{mode: q1, strength: 100 MHz, operator: x}]
gate: {name: ry, angle: 90 deg, modes: [q1], basis: dressed, frame: qubits}
duration: 24 ns
model: {modes: [q1], channels: [d1], levels: {q1: 4}, approximation: rwa}
goal: {infidelity: 0.001, forbidden_population: 0.001}
pulse:
  window: hann
  seed: 0
  refine: true
  lyapunov: partial_trace
  global_phase: free
  scheme: smooth
  feedback: closed_loop
  momentum: true
verify: {extra_levels: {q1: 3}, forbidden_from: {q1: 3}, approximation: rwa}
