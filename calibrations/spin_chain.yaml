# Three spins with ZZ couplings, each with its own I/Q drive.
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
