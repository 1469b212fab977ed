description: A span is bypassed while the Resv is lost, and the route that it then records is beyond the mode's reach.
format: 1
name: bypass-too-long-before-the-resv
seed: 2030909
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 100}
  - {name: f1, a: n1, b: n2, km: 1500}
  - {name: f2, a: n2, b: n3, km: 10}
  - {name: f3, a: n3, b: n4, km: 1500}
  - {name: f4, a: n4, b: n5, km: 10}
  - {name: f5, a: n5, b: n0, km: 10}
  - {name: f6, a: n1, b: n3, km: 100}
  - {name: f7, a: n2, b: n5, km: 400}
  - {name: f8, a: n3, b: n5, km: 400}
  - {name: f9, a: n0, b: n2, km: 1500}
control: {loss: 0.1}
routing: {policy: load-balancing, lsa_interval: 0.5}
signalling: {selection: cwl, crankback: segment}
restoration: {scheme: span}
traffic:
  erlang: 6
  holding: 0.7
  requests: 30
  warmup: 0
  rate: {min: 25Gb/s, max: 100Gb/s}
events:
- at: 0.0007
  connect: {name: p1, from: n5, to: n1, slots: 2}
- at: 0.0049
  connect: {name: p2, from: n2, to: n4, rate: 50Gb/s}
- at: 0.0329
  connect: {name: p3, from: n2, to: n4, rate: 50Gb/s}
- at: 0.0415
  connect: {name: p4, from: n0, to: n3, slots: 3}
- at: 0.5917
  cut: {link: f1}
- at: 1.9293
  cut: {link: f2}
nodes:
  n4:
    signalling: {refresh_reduction: false, hello: false, record_route: false}
  n0:
    signalling: {refresh_reduction: false, record_route: false}
  n1:
    signalling: {refresh_reduction: false, hello: false}
grid: {slots: 12, guard: 1}
transceiver:
- {name: m0, reach_km: 500, rate_per_slot: 50.0Gb/s}
- {name: m1, reach_km: 2000, rate_per_slot: 25.0Gb/s}
- {name: m2, reach_km: 6000, rate_per_slot: 12.5Gb/s}
