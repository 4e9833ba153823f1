format: riga-device/1
name: pair
calibrated_at: 2026-01-31
modes:
  - {name: q0, levels: 4, frequency: 5 GHz, anharmonicity: -300 MHz, t1: 80 us, t2: 60 us}
  - {name: q1, levels: 4, frequency: 5.4 GHz, anharmonicity: -300 MHz}
couplings:
  - {kind: exchange, modes: [q0, q1], strength: 1 MHz}
awgs:
  - {name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz, granularity: 4}
channels:
  - {name: d0, awg: awg, carrier: 5 GHz, drives: [{mode: q0, strength: 100 MHz}]}
  - {name: d1, awg: awg, carrier: 5.4 GHz, q_sign: -1, drives: [{mode: q1, strength: 100 MHz}]}
