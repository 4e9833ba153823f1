# The lab's calibration, with what 19971 shots showed.
# q0: frequency +199.8 +/- 3.5 kHz, anharmonicity -4008.9 +/- 13.1 kHz, strength of d0 -1.36 %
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
