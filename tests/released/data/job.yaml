format: riga-job/1
device: device.yaml
gate: {name: sx, modes: [q0], virtual_z: true}
duration: 30 ns
goal: {infidelity: 1.0e-3}
robust: {detuning: 50 kHz}
pulse: {bandwidth: 250 MHz}
