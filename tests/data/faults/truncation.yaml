format: riga-job/1
device: manila.yaml
gate: {name: cnot, modes: [q0, q1]}
model: {levels: {q0: 3, q1: 3}}
duration: 200 ns
goal: {infidelity: 1.0e-3, forbidden_population: 0.9}
verify: {extra_levels: 1}
