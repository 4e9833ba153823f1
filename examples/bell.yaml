# State preparation: |00> to (|10> + |01>) / sqrt 2.
format: riga-job/1
device: ../calibrations/transmon_pair.yaml
model: {approximation: none}
gate:
  from: [{q1: 0, q2: 0}]
  to:
    - - {weight: 1, state: {q1: 1}}
      - {weight: 1, state: {q2: 1}}
  basis: bare
  frame: lab
duration: 10 ns
