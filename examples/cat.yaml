# An encoded Hadamard: the transmon's qubit ends in the cavity's four-legged cat code.
format: riga-job/1
device: ../calibrations/cavity_transmon.yaml
gate:
  name: h
  from: [{transmon: 0}, {transmon: 1}]
  to:
    - {cavity: {cat: 1.7320508075688772, legs: 4, residue: 0}}
    - {cavity: {cat: 1.7320508075688772, legs: 4, residue: 2}}
  basis: bare
model: {approximation: rwa}
duration: 1.1 us
verify: {extra_levels: {cavity: 5, transmon: 2}}
