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
    - name: d0
      awg: awg
      carrier: 5 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q0, strength: 100 MHz, operator: x}]
    - name: d1
      awg: awg
      carrier: 5.4 GHz
      q_sign: -1
      limit: 1.0
      bound: modulus
      drives: [{mode: q1, strength: 100 MHz, operator: x}]
gate: {name: sx, modes: [q0], basis: dressed, frame: qubits, virtual_z: true, z_phases: {q0: 0.3243883558513452 rad}}
duration: 30 ns
model: {modes: [q0], channels: [d0], levels: {q0: 4}, approximation: rwa}
goal: {infidelity: 0.001, forbidden_population: 0.001}
robust: {detuning: 50 kHz}
pulse:
  window: hann
  seed: 0
  refine: true
  bandwidth: 250 MHz
  lyapunov: partial_trace
  global_phase: free
  scheme: smooth
  feedback: closed_loop
  momentum: true
verify: {extra_levels: {q0: 3}, forbidden_from: {q0: 3}, approximation: rwa}
