calibration: chip.yaml
true_device:
  modes:
    - {name: q0, kind: transmon, levels: 4, frequency: 4.8002 GHz, anharmonicity: -224 MHz}
  awgs:
    - {name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz, granularity: 4, min_samples: 16}
  channels:
    - name: d0
      awg: awg
      carrier: 4.8 GHz
      compression: 0.05
      line: {echoes: [{amplitude: 0.02+0.01j, delay: 3 ns}]}
      drives: [{mode: q0, strength: 116 MHz}]
readout:
  q0:
    coherence: 50 us
    confusion: [[0.98, 0.019, 0.001], [0.04, 0.95, 0.01], [0.02, 0.07, 0.91]]
