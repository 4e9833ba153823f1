# Every key of riga-sequence/1. The steps give Ry(90°) Rz(180°) Ry(90°), which is Z.
format: riga-sequence/1
device: ../../../calibrations/manila.yaml
goal: {infidelity: 1.0e-5, forbidden_population: 1.0e-3}
model: {spectators: []}
verify: {extra_levels: 2, approximation: rwa}
steps:
  - {play: ../bundles/format-1}
  - {rz: {q0: 180 deg}}
  - {wait: 20 ns}
  - {play: [../bundles/format-1]}
