# Every knob set by hand, with the seed's coefficients written out.
format: riga-job/1
device: ../../calibrations/manila.yaml
gate: {name: x, modes: [q0]}
model: {approximation: rwa}
duration: 40 ns
pulse:
  refine: false
  momentum: false
  gain: 0.3 ns
  intervals: 64
  harmonics:
    period: 80 ns
    amplitude: 0.05
    coefficients:
      d0: {a: [1, 0.2j], b: [0, -0.3]}
