# A cyclic shift of one transmon's three lowest levels.
format: riga-job/1
device: ../calibrations/manila_transmons.yaml
model: {levels: {q0: 5}}
gate:
  modes: [q0]
  dimensions: [3]
  matrix: [[0, 0, 1], [1, 0, 0], [0, 1, 0]]
duration: 40 ns
goal: {infidelity: 1.0e-4}
