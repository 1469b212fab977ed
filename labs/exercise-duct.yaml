name: exercise-duct
description: Three routes join A to Z, and two fibres share a duct. What survives when it is dug up?
topology:
  links:
    - {a: A, b: B, km: 100, srlgs: [bridge]}
    - {a: B, b: Z, km: 100}
    - {a: A, b: C, km: 150, srlgs: [bridge]}
    - {a: C, b: Z, km: 150}
    - {a: A, b: D, km: 400, wavelengths: 2}
    - {a: D, b: Z, km: 400}
wavelengths: 4
routing: {policy: shortest}
events:
  - {at: 0s, connect: {name: bank, from: A, to: Z}}
  - {at: 0.2s, connect: {name: video, from: A, to: Z}}
  - {at: 0.4s, connect: {name: backup, from: A, to: Z}}
  - {at: 1s, cut: {srlg: bridge}}
