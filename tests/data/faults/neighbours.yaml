format: riga-job/1
device: manila5.yaml
gate: {name: cnot, modes: [q1, q2]}
duration: 320 ns
goal: {infidelity: 1.0e-4, forbidden_population: 1.0e-2}
