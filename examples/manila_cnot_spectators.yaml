# A CNOT in the middle of the chip, which must leave both neighbours as they are.
format: riga-job/1
device: ../calibrations/manila5.yaml
gate: {name: cnot, modes: [q1, q2], virtual_z: true}
model: {spectators: [q0, q3], levels: {q0: 3, q3: 3}, approximation: rwa}
duration: 400 ns
goal: {infidelity: 2.0e-3, forbidden_population: 1.0e-2}
verify: {extra_levels: 1, forbidden_from: {q0: 3, q3: 3}}
