# The same CNOT at 100 GS/s with no filter, for timing beside other optimisers.
format: riga-job/1
device: ../calibrations/transmon_pair_ideal.yaml
model: {approximation: none}
gate: {name: cnot, modes: [q1, q2], basis: bare, frame: lab}
duration: 10 ns
pulse: {window: none}
