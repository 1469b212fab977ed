name: flexi-grid
description: >-
  Lightpaths of three widths share a flexible grid. When a link degrades, the fastest changes to a
  sturdier mode; when a fibre is cut, the long way round needs a wider slot still.
topology:
  links:  # each GSNR is in dB in 0.1 nm
    - {a: A, b: B, km: 400, gsnr: 24}
    - {a: B, b: C, km: 400, gsnr: 24}
    - {a: A, b: D, km: 1200, gsnr: 19}
    - {a: D, b: C, km: 1200, gsnr: 19}
grid: {slots: 48, guard: 1}
transceiver:
  - {name: 16QAM, rate_per_slot: 50Gb/s, gsnr: 18}
  - {name: 8QAM, rate_per_slot: 37.5Gb/s, gsnr: 15.5}
  - {name: QPSK, rate_per_slot: 25Gb/s, gsnr: 12}
physical: {margin: 1}
routing: {policy: k-shortest, alternates: 2}
events:
  - {at: 0s, connect: {name: red, from: A, to: C, rate: 300Gb/s}}
  - {at: 200ms, connect: {name: green, from: A, to: B, rate: 100Gb/s, bidirectional: true}}
  - {at: 400ms, connect: {name: blue, from: D, to: C, rate: 150Gb/s}}
  - {at: 900ms, expect: {name: red, route: [A, B, C], mode: 16QAM, slots: 7}}
  - {at: 1s, degrade: {a: B, b: C, db: 6}}
  - {at: 1.9s, expect: {name: red, state: up, route: [A, B, C], mode: 8QAM, slots: 9}}
  - {at: 2s, cut: [B, C]}
  - {at: 3s, expect: {name: red, state: up, route: [A, D, C], mode: QPSK, slots: 13}}
