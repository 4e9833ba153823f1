format: riga-batch/1
device: device.yaml
goal: {infidelity: 1.0e-3}
gates:
  - {name: y90, gate: {name: ry, angle: 90 deg}, qubits: [q1], duration: 24 ns}
