format: riga-device/1
modes:
  - {name: squid, kind: transmon, levels: 3, frequency: 6 GHz, anharmonicity: -200 MHz, tuning: {bias: 0.1, asymmetry: 0.3}}
  - {name: coupler, kind: duffing, levels: 3, frequency: 7 GHz, anharmonicity: -150 MHz, tuning: {polynomial: [0 GHz, -2 GHz], scales_couplings: true}}
  - {name: heavy, kind: fluxonium, levels: 5, ej: 4 GHz, ec: 1 GHz, el: 1 GHz, flux: 0.5}
  - {name: atom, kind: custom, levels: 2, exact: true, energies: [0 GHz, 1 GHz], operators: {dipole: [[0, 1], [1, 0]]}}
couplings:
  - {kind: exchange, modes: [squid, coupler], strength: 50 MHz}
awgs:
  - {name: awg, model: qm-opx1000-amplified}
channels:
  - name: z
    awg: awg
    line: {taps: [0.9, 0.1], exponentials: [{amplitude: -0.05, time: 20 ns}], echoes: [{amplitude: 0.01, delay: 2 ns}], delay: 1 ns}
    drives: [{mode: squid, operator: flux, strength: 0.2}]
  - {name: f, awg: awg, carrier: 580 MHz, intermediate_frequency: 50 MHz, drives: [{mode: heavy, operator: phase, strength: 50 MHz}]}
  - {name: a, awg: awg, carrier: 1 GHz, drives: [{mode: atom, operator: dipole, strength: 50 MHz}]}
