# Every key of riga-device/1. It must stay readable.
format: riga-device/1
name: every key
calibrated_at: 2026-03-01 09:30
frequencies: bare
modes:
  - {name: a, levels: 4, frequency: 5.1 GHz, anharmonicity: -250 MHz, t1: 40 us, t2: 30 us}
  - {name: b, levels: 4, frequency: 5.4 GHz, anharmonicity: -240 MHz}
  - {name: cavity, levels: 12, frequency: 7 GHz}
  - {name: spin, levels: 2, exact: true, frequency: 2.87 GHz}
couplings:
  - {kind: exchange, modes: [a, b], strength: 3 MHz}
  - {kind: dipole, modes: [b, cavity], strength: 20 MHz}
  - {kind: cross_kerr, modes: [cavity, a], strength: -1 MHz}
  - {kind: zz, modes: [a, spin], strength: 10 kHz}
  - {kind: product, factors: {b: [raise, raise], cavity: [lower]}, strength: 5 kHz, plus_conjugate: true}
  - {kind: product, factors: {spin: [z], b: [number], cavity: [x]}, strength: 1 kHz}
awgs:
  - {name: fast, model: zurich-hdawg}
  - {name: slow, sample_rate: 1 GS/s, bits: 14, bandwidth: 300 MHz, granularity: 4, min_samples: 16, max_samples: 4096}
channels:
  - name: da
    awg: fast
    carrier: 5.1 GHz
    q_sign: -1
    limit: 0.8
    bound: quadrature
    drives: [{mode: a, strength: 100 MHz}, {mode: b, strength: 2 MHz}]
  - {name: db, awg: fast, carrier: 5.4 GHz, drives: [{mode: b, strength: 90 MHz}]}
  - {name: flux, awg: slow, drives: [{mode: b, operator: number, strength: 400 MHz}]}
  - {name: dc, awg: slow, carrier: 7 GHz, drives: [{mode: cavity, strength: 10 MHz}]}
  - {name: ds, awg: slow, carrier: 2.87 GHz, drives: [{mode: spin, strength: 20 MHz}]}
