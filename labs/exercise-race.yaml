name: exercise-race
description: Two requests start together in an empty network, and one is blocked. Why?
topology:
  links:
    - {a: A, b: C, km: 100}
    - {a: B, b: C, km: 100}
    - {a: C, b: D, km: 1000}
    - {a: D, b: E, km: 100}
    - {a: D, b: F, km: 200}
wavelengths: 8
signalling: {crankback: none}
events:
  - {at: 0s, connect: {name: near, from: A, to: E}}
  - {at: 0s, connect: {name: far, from: B, to: F}}
