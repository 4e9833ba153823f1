# A CZ up to a Z phase on each qubit, which the sequencer then applies as a frame change.
format: riga-job/1
device: ../calibrations/manila_transmons.yaml
gate: {name: cz, modes: [q0, q1], virtual_z: true}
duration: 320 ns
goal: {forbidden_population: 1.0e-2}
