# Most keys of riga-job/1. It must stay readable.
format: riga-job/1
device: device-1.yaml
gate:
  matrix: [[0.7071, 0.7071j], [0.7071j, 0.7071]]
  from: [{a: 0}, {a: 1}]
  to:
    - {cavity: {cat: 1.2, legs: 2, residue: 0}}
    - - {weight: 1, state: {a: 1, cavity: {coherent: 0.3+0.4j}}}
      - {weight: -1j, state: {a: 2}}
  basis: bare
  frame: {a: 5.1 GHz, cavity: 7 GHz, spin: 2.87 GHz}
  virtual_z: true
  z_phases: {a: 30 deg}
duration: {shortest: true, at_most: 403 ns}
model: {modes: [a, cavity], spectators: [spin], channels: [da, dc], levels: {cavity: 10}, approximation: rwa}
goal: {infidelity: 1.0e-4, forbidden_population: 1.0e-2}
robust: {detuning: {a: 100 kHz}, amplitude: 1 %}
pulse:
  window: flat_top
  seed: 7
  refine: false
  bandwidth: 50 MHz
  lyapunov: partial_trace
  goal_strategy: switched
  global_phase: fixed
  scheme: piecewise_constant
  feedback: open_loop
  momentum: false
  gain: 2 ns
  intervals: 500
  max_steps: 40
  forbidden_penalty: 3
  harmonics: {count: 2, period: 800 ns, amplitude: 0.1, coefficients: {dc: {a: [1, 0.5j], b: [-1]}}}
verify: {extra_levels: {cavity: 4}, forbidden_from: {a: 4}, approximation: rwa}
