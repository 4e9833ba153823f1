# A Toffoli gate on three transmons of four levels, with the middle one as its target.
format: riga-job/1
device: ../calibrations/transmon_trio.yaml
gate: {name: ccx, modes: [q0, q2, q1]}
duration: 300 ns
goal: {forbidden_population: 1.0e-2}
