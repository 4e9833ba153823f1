# A CNOT between fixed-frequency transmons, each driven on its own carrier.
format: riga-job/1
device: ../calibrations/manila.yaml
gate: {name: cnot, modes: [q0, q1]}
duration: 320 ns
goal: {infidelity: 1.0e-4, forbidden_population: 1.0e-2}
