format: riga-sequence/1
goal: {infidelity: 1.0e-2}
steps: [{play: tuned/sx_q0}, {rz: {q0: 30 deg}}, {play: tuned/sx_q0}]
