# The CNOT to 1e-6, where Gauss-Newton steps finish.
format: riga-job/1
device: ../calibrations/manila.yaml
gate: {name: cnot, modes: [q0, q1]}
model: {approximation: rwa}
duration: 320 ns
goal: {infidelity: 1.0e-6, forbidden_population: 1.0e-2}
