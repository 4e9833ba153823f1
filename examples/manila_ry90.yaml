# A quarter turn about Y: unlike a pi pulse, it shows a wrong sign of Q.
format: riga-job/1
device: ../calibrations/manila.yaml
gate: {name: ry, angle: 90 deg, modes: [q0]}
duration: 20 ns
goal: {infidelity: 1.0e-6}
