name: exercise-crankback
description: A request meets a link that has just filled, far from its ingress. Who should try again?
topology:
  links:
    - {a: A, b: B, km: 2000}
    - {a: B, b: C, km: 100, wavelengths: 1}
    - {a: B, b: D, km: 100}
    - {a: D, b: C, km: 100}
wavelengths: 4
routing: {policy: shortest}
signalling: {crankback: none}
events:
  - {at: 0s, connect: {name: local, from: B, to: C}}
  - {at: 1s, connect: {name: distant, from: A, to: C}}
