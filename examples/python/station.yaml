instruments:
  compiler:
    type: riga_plugin.qcodes.PulseCompiler
    init:
      # What no parameter holds. A device file's path will do too.
      device:
        modes: [{name: q0, levels: 4, anharmonicity: -344.625 MHz}]
        awgs: [{name: hdawg, model: zurich-hdawg}]
        channels: [{name: d0, awg: hdawg, drives: [{mode: q0}]}]
      bindings:
        modes.q0.frequency: qubit.f01
        channels.d0.carrier: qubit.f01
        channels.d0.drives.q0.strength: qubit.rabi_frequency
    parameters:
      time_limit: {initial_value: 60}
