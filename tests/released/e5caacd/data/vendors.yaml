format: riga-job/1
device:
  modes:
    - {name: q, levels: 2, exact: true, frequency: 5 GHz, tuning: {polynomial: [-100 MHz]}}
  awgs:
    - {name: qblox, model: qblox-qcm-rf}
    - {name: zurich, model: zurich-hdawg}
    - {name: qm, model: qm-opx1000-amplified}
  channels:
    - {name: rf, awg: qblox, carrier: 5 GHz, intermediate_frequency: 100 MHz, drives: [{mode: q, strength: 50 MHz}]}
    - {name: hd, awg: zurich, carrier: 5 GHz, q_sign: -1, drives: [{mode: q, strength: 50 MHz}]}
    - {name: z, awg: qm, line: {taps: [0.9, 0.1]}, drives: [{mode: q, operator: flux, strength: 1}]}
gate: {name: hadamard, modes: [q]}
duration: 20 ns
pulse: {minimise: none, net_zero: true}
