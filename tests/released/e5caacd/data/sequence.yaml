format: riga-sequence/1
device: chip.yaml
goal: {infidelity: 1.0e-3, forbidden_population: 1.0e-2}
verify: {extra_levels: 2, approximation: rwa}
steps:
  - {play: gates/sx_q0}
  - {rz: {q0: 30 deg}}
  - {wait: 4 ns}
  - {play: [gates/sx_q0]}
