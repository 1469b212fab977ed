description: An ingress that signals no explicit route, and knows no link's noise, must not try a mode again that was too poor.
format: 1
name: poor-mode-chosen-again-hop-by-hop
topology:
  links:
  - {a: A, b: B, km: 10, gsnr: 24}
signalling: {hop_by_hop: always, private_objects: false}
restoration: {scheme: reroute}
grid: {slots: 3, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50Gb/s}
- {name: m1, gsnr: 12.0, rate_per_slot: 25Gb/s}
events:
- {at: 0, connect: {name: red, from: A, to: B, rate: 50Gb/s}}
- {at: 0.2, degrade: {link: A-B, db: 7}}
- {at: 2, expect: {lightpath: red, state: up, mode: m1}}
