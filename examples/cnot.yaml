# A 10 ns CNOT without the rotating-wave approximation, played at 25 GS/s.
format: riga-job/1
device: ../calibrations/transmon_pair.yaml
model: {approximation: none}
gate: {name: cnot, modes: [q1, q2], basis: bare, frame: lab}
duration: 10 ns
pulse: {window: none}
