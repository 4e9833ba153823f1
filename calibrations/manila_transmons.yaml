# The device of manila.yaml with its qubits as the cos φ transmons that they are. That file, which the
# benchmarks use, has Duffing ladders of the same f and α.
format: riga-device/1
name: manila
modes:
  - {name: q0, kind: transmon, levels: 4, frequency: 4.962356 GHz, anharmonicity: -344.625 MHz, t1: 131.53 us, t2: 102.2 us}
  - {name: q1, kind: transmon, levels: 4, frequency: 4.837873 GHz, anharmonicity: -345.284 MHz, t1: 124.54 us, t2: 79.01 us}
couplings:
  - {kind: exchange, modes: [q0, q1], strength: 1.885 MHz}
awgs:
  - {name: hdawg, sample_rate: 2.4 GS/s, bits: 16, bandwidth: 750 MHz, granularity: 16, min_samples: 32}
channels:
  - {name: d0, awg: hdawg, carrier: 4.962356 GHz, drives: [{mode: q0, strength: 151.788 MHz}]}
  - {name: d1, awg: hdawg, carrier: 4.837873 GHz, drives: [{mode: q1, strength: 129.320 MHz}]}
