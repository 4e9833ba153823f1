# A π pulse on q0 that leaves its neighbour as it was, whatever the neighbour's state.
format: riga-job/1
device: ../calibrations/manila_transmons.yaml
gate: {name: x, modes: [q0]}
model: {spectators: [q1]}
duration: 40 ns
goal: {infidelity: 1.0e-4}
