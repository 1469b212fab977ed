description: With a short refresh period, a sound lightpath timed out before Hello found its neighbour silent
topology:
  links:
  - {a: A, b: B, km: 200}
  - {a: B, b: C, km: 200}
  - {a: A, b: C, km: 900}
signalling: {refresh: 1s}
restoration: {scheme: none}
events:
- {at: 0s, connect: {name: red, from: A, to: B}}
- {at: 2s, cut: {a: A, b: B, only: control}}
- {at: 20s, expect: {name: red, state: up, route: [A, B]}}
