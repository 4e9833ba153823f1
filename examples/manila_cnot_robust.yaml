# A CNOT that holds over 50 kHz on each qubit and 1 % on each channel.
format: riga-job/1
device: ../calibrations/manila.yaml
gate: {name: cnot, modes: [q0, q1]}
model: {approximation: rwa}
duration: 400 ns
goal: {infidelity: 1.0e-3, forbidden_population: 1.0e-2}
robust: {detuning: 50 kHz, amplitude: 1 %}
