format: riga-batch/1
device: chip.yaml
goal: {infidelity: 1.0e-6}
gates:
  - {name: sx, qubits: all, duration: 16 ns}
  - {name: x, qubits: all, duration: 20 ns}
