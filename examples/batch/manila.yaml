# A gate set for five transmons in a line: 14 bundles.
format: riga-batch/1
device: ../../calibrations/manila5.yaml
gates:
  - {name: sx, qubits: all, duration: 32 ns, goal: {infidelity: 1.0e-5}}
  - {name: x, qubits: all, duration: 32 ns, goal: {infidelity: 1.0e-5}}
  - {name: cnot, pairs: coupled, duration: 320 ns, goal: {infidelity: 1.0e-4, forbidden_population: 1.0e-2}}
