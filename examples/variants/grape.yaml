# First-order GRAPE: piecewise-constant RIGA with its loop open.
format: riga-job/1
device: ../../calibrations/spin_chain.yaml
gate: {name: h, modes: [s0, s1, s2], basis: bare}
model: {approximation: rwa}
duration: 6 ns
pulse: {refine: false, scheme: piecewise_constant, feedback: open_loop}
