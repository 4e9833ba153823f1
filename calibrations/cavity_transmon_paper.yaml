# The cavity and transmon with one sample for each of the paper's 500 intervals in 1.1 us.
format: riga-device/1
name: cavity-transmon-paper
modes:
  - {name: cavity, levels: 20, frequency: 4452.6 MHz, anharmonicity: -3.7 kHz, t1: 2.7 ms}
  - {name: transmon, levels: 4, frequency: 5664.0 MHz, anharmonicity: -236 MHz, t1: 170 us, t2: 38 us}
couplings:
  - {kind: cross_kerr, modes: [cavity, transmon], strength: -2194 kHz}
  - kind: product
    factors: {cavity: [raise, raise, lower, lower], transmon: [number]}
    strength: -9.5 kHz
awgs:
  - {name: awg, sample_rate: 454.54545454545456 MS/s, bits: 16}
channels:
  - {name: cavity_drive, awg: awg, carrier: 4452.6 MHz, bound: quadrature, drives: [{mode: cavity, strength: 10 MHz}]}
  - {name: transmon_drive, awg: awg, carrier: 5664.0 MHz, bound: quadrature, drives: [{mode: transmon, strength: 10 MHz}]}
