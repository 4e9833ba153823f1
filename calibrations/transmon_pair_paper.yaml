# The transmon pair with one sample for each of the paper's 4000 intervals. No such AWG exists.
format: riga-device/1
name: transmon-pair-paper
modes:
  - {name: q1, levels: 7, frequency: 3.5 GHz, anharmonicity: -225 MHz}
  - {name: q2, levels: 7, frequency: 3.9 GHz, anharmonicity: -225 MHz}
couplings:
  - {kind: dipole, modes: [q1, q2], strength: 100 MHz}
awgs:
  - {name: awg, sample_rate: 400 GS/s, bits: 16}
channels:
  - {name: drive1, awg: awg, drives: [{mode: q1, strength: 500 MHz}]}
  - {name: drive2, awg: awg, drives: [{mode: q2, strength: 500 MHz}]}
  - {name: flux2, awg: awg, drives: [{mode: q2, operator: number, strength: 500 MHz}]}
