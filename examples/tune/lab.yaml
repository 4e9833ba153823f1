# For `riga-plugin mock-device`: the same transmon today, behind a line with an echo and an
# amplifier that compresses. A client sees only the calibration, and counts.
calibration: chip.yaml
true_device:
  modes:
    - {name: q0, kind: transmon, levels: 5, frequency: 4.80035 GHz, anharmonicity: -226 MHz}
  awgs:
    - {name: awg, sample_rate: 1 GS/s, bits: 16, bandwidth: 400 MHz, granularity: 4, min_samples: 16}
  channels:
    - name: d0
      awg: awg
      carrier: 4.8 GHz
      compression: 0.06
      line: {echoes: [{amplitude: 0.02+0.02j, delay: 3.7 ns}]}
      drives: [{mode: q0, strength: 115 MHz}]
readout:
  q0:
    coherence: 50 us
    confusion: [[0.985, 0.014, 0.001], [0.04, 0.95, 0.01], [0.02, 0.07, 0.91]]
