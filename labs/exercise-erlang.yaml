name: exercise-erlang
description: >-
  Random requests offer 5 Erlang to one fibre of 8 wavelengths. What share is blocked?
  It spans days, so run it with `--mode fast`.
topology:
  links:
    - {a: A, b: B, km: 100}
wavelengths: 8
traffic:
  erlang: 5
  holding: 60s
  requests: 20000
  matrix: [{from: A, to: B}]
