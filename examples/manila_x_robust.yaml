# A π pulse that holds its goal while the qubit and the drive drift.
format: riga-job/1
device: ../calibrations/manila_transmons.yaml
gate: {name: x, modes: [q0]}
duration: 60 ns
goal: {infidelity: 1.0e-4}
robust: {detuning: 500 kHz, amplitude: 2 %}
