format: riga-device/1
name: chip
frequencies: dressed
modes:
  - {name: q0, kind: transmon, levels: 4, frequency: 4.8 GHz, anharmonicity: -220 MHz, t1: 60 us, t2: 50 us}
awgs:
  - {name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz, granularity: 4, min_samples: 16}
channels:
  - {name: d0, awg: awg, carrier: 4.8 GHz, drives: [{mode: q0, strength: 120 MHz}]}
