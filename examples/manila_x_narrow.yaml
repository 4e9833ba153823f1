# A π pulse with 99 % of its energy within 30 MHz of the carrier.
format: riga-job/1
device: ../calibrations/manila_transmons.yaml
gate: {name: x, modes: [q0]}
duration: 50 ns
goal: {infidelity: 1.0e-5}
pulse: {bandwidth: 30 MHz}
