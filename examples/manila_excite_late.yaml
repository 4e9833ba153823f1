# |0> to |1> in a slot of 400 ns. The pulse comes late, so that the excited state has no time to decay.
format: riga-job/1
device: ../calibrations/manila.yaml
gate: {from: [{q0: 0}], to: [{q0: 1}]}
duration: 400 ns
goal: {infidelity: 1.0e-5}
pulse: {minimise: decoherence}
