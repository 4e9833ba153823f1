# Piecewise-constant RIGA, with each value held for two samples.
format: riga-job/1
device: ../../calibrations/spin_chain.yaml
gate: {name: h, modes: [s0, s1, s2], basis: bare}
model: {approximation: rwa}
duration: 6 ns
pulse: {refine: false, scheme: piecewise_constant, intervals: 30}
