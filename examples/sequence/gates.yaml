# The gates that bell.yaml plays: riga-plugin batch gates.yaml --out gates
format: riga-batch/1
device: ../../calibrations/manila.yaml
gates:
  - {name: sx, qubits: all, duration: 30 ns, goal: {infidelity: 1.0e-5}}
  - {name: cnot, pairs: coupled, duration: 320 ns, gate: {virtual_z: true}, goal: {infidelity: 1.0e-4, forbidden_population: 1.0e-2}}
