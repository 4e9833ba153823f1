format: riga-batch/1
device: chip.yaml
goal: {infidelity: 1.0e-5}
gates:
  - {name: sx, qubits: all, duration: 16 ns, gate: {virtual_z: true}}
