# The partial-trace Lyapunov function with clamped angles.
format: riga-job/1
device: ../../calibrations/spin_chain.yaml
gate: {name: h, modes: [s0, s1, s2], basis: bare}
model: {approximation: rwa}
duration: 6 ns
pulse: {refine: false, goal_strategy: clamped}
