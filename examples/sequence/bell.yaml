# A Bell pair, turned for a measurement in another basis: riga-plugin sequence bell.yaml --out bell
format: riga-sequence/1
device: ../../calibrations/manila.yaml
goal: {infidelity: 1.0e-3}
steps:
  # These three are a Hadamard.
  - {rz: {q0: 90 deg}}
  - {play: gates/sx_q0}
  - {rz: {q0: 90 deg}}
  - {play: gates/cnot_q0_q1}
  - {wait: 20 ns}
  - {play: [gates/sx_q0, gates/sx_q1]}
