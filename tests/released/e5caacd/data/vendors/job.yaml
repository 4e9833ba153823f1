format: riga-job/1
device:
  format: riga-device/1
  frequencies: bare
  modes: [{name: q, levels: 2, exact: true, frequency: 5 GHz, tuning: {polynomial: [-100 MHz]}}]
  awgs:
    - name: qblox
      model: qblox-qcm-rf
      sample_rate: 1 GS/s
      bits: 16
      bandwidth: 400 MHz
      granularity: 1
      min_samples: 4
      max_samples: 16384
    - name: zurich
      model: zurich-hdawg
      sample_rate: 2.4 GS/s
      bits: 16
      bandwidth: 750 MHz
      granularity: 16
      min_samples: 32
      max_samples: 64000000
    - name: qm
      model: qm-opx1000-amplified
      sample_rate: 1 GS/s
      bits: 16
      bandwidth: 330 MHz
      granularity: 4
      min_samples: 16
  channels:
    - name: rf
      awg: qblox
      carrier: 5 GHz
      intermediate_frequency: 100 MHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 50 MHz, operator: x}]
    - name: hd
      awg: zurich
      carrier: 5 GHz
      q_sign: -1
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 50 MHz, operator: x}]
    - name: z
      awg: qm
      line: {taps: [0.9, 0.1]}
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 1.0, operator: flux}]
gate: {name: h, modes: [q], basis: dressed, frame: qubits}
duration: 20 ns
model: {modes: [q], channels: [rf, hd, z], levels: {q: 2}, approximation: rwa}
goal: {infidelity: 0.001, forbidden_population: 0.001}
pulse:
  net_zero: true
  seed: 0
  refine: true
  minimise: none
  lyapunov: partial_trace
  global_phase: free
  scheme: smooth
  feedback: closed_loop
  momentum: true
verify: {extra_levels: {q: 0}, forbidden_from: {q: 2}, approximation: rwa}
