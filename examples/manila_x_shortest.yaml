# The shortest π pulse that passes.
format: riga-job/1
device: ../calibrations/manila_transmons.yaml
gate: {name: x, modes: [q0]}
duration: {shortest: true, at_most: 400 ns}
goal: {infidelity: 1.0e-4}
