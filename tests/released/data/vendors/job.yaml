format: riga-job/1
device:
  format: riga-device/1
  frequencies: bare
  modes: [{name: q, levels: 2, exact: true, frequency: 5 GHz}]
  awgs:
    - name: tek
      model: tektronix-awg5208
      sample_rate: 1 GS/s
      bits: 16
      bandwidth: 2 GHz
      granularity: 1
      min_samples: 1
      max_samples: 2000000000
    - name: hd
      model: zurich-hdawg
      sample_rate: 2 GS/s
      bits: 16
      bandwidth: 750 MHz
      granularity: 16
      min_samples: 32
      max_samples: 64000000
    - name: sg
      model: zurich-shfsg
      sample_rate: 2 GS/s
      bits: 14
      bandwidth: 500 MHz
      granularity: 16
      min_samples: 32
      max_samples: 98304
    - name: qcm
      model: qblox-qcm
      sample_rate: 1 GS/s
      bits: 16
      bandwidth: 400 MHz
      granularity: 1
      min_samples: 4
      max_samples: 16384
    - name: rf
      model: qblox-qcm-rf
      sample_rate: 1 GS/s
      bits: 16
      bandwidth: 400 MHz
      granularity: 1
      min_samples: 4
      max_samples: 16384
    - name: opx
      model: qm-opx-plus
      sample_rate: 1 GS/s
      bits: 16
      bandwidth: 350 MHz
      granularity: 4
      min_samples: 16
      max_samples: 65000
    - {name: lf, model: qm-opx1000, sample_rate: 2 GS/s, bits: 16, bandwidth: 750 MHz, granularity: 4, min_samples: 16}
    - {name: mw, model: qm-opx1000-mw, sample_rate: 1 GS/s, bits: 16, granularity: 4, min_samples: 16}
    - name: key
      model: keysight-m8195a
      sample_rate: 14 GS/s
      bits: 8
      bandwidth: 25 GHz
      granularity: 1
      min_samples: 1
      max_samples: 17179869184
  channels:
    - name: tek
      awg: tek
      carrier: 5 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 20 MHz, operator: x}]
    - name: hd
      awg: hd
      carrier: 5 GHz
      q_sign: -1
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 20 MHz, operator: x}]
    - {name: hd-z, awg: hd, limit: 1.0, bound: modulus, drives: [{mode: q, strength: 20 MHz, operator: number}]}
    - name: sg
      awg: sg
      carrier: 5 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 20 MHz, operator: x}]
    - {name: qcm, awg: qcm, limit: 1.0, bound: modulus, drives: [{mode: q, strength: 20 MHz, operator: number}]}
    - name: rf
      awg: rf
      carrier: 5 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 20 MHz, operator: x}]
    - name: opx
      awg: opx
      carrier: 5 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 20 MHz, operator: x}]
    - {name: lf, awg: lf, limit: 1.0, bound: modulus, drives: [{mode: q, strength: 20 MHz, operator: number}]}
    - name: mw
      awg: mw
      carrier: 5 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 20 MHz, operator: x}]
    - name: key
      awg: key
      carrier: 5 GHz
      limit: 1.0
      bound: modulus
      drives: [{mode: q, strength: 20 MHz, operator: x}]
gate: {name: h, modes: [q], basis: dressed, frame: qubits, virtual_z: true, z_phases: {q: 2.6219449974267963 rad}}
duration: 10 ns
model: {modes: [q], channels: [tek, hd, hd-z, sg, qcm, rf, opx, lf, mw, key], levels: {q: 2}, approximation: rwa}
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
verify: {extra_levels: {q: 0}, forbidden_from: {q: 2}, approximation: rwa}
