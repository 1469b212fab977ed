description: A restarted ingress sends its stored Path to a node that has timed it out, and that would pick a wavelength which another lightpath's light still fills.
format: 1
name: restarted-ingress-offers-an-old-label-set
seed: 509864
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 10}
  - {name: f2, a: n2, b: n3, km: 100}
  - {name: f3, a: n3, b: n4, km: 10}
  - {name: f4, a: n4, b: n0, km: 400}
  - {name: f5, a: n1, b: n3, km: 10}
  - {name: f6, a: n0, b: n2, km: 1500}
  - {name: f7, a: n0, b: n1, km: 1500}
  - {name: f8, a: n1, b: n3, km: 100}
  - {name: f9, a: n1, b: n3, km: 10}
control: {loss: 0.1, duplicate: 0.05}
routing: {policy: load-balancing, lsa_interval: 5.0}
signalling: {crankback: segment, refresh: 2.0}
restoration: {scheme: span, revert: true, wait_to_restore: 0.1}
events:
- at: 0.0144
  connect: {name: p1, from: n4, to: n2, slots: 6}
- at: 0.0216
  connect: {name: p2, from: n0, to: n3, rate: 50Gb/s}
- at: 0.0249
  connect: {name: p3, from: n4, to: n0, rate: 25Gb/s}
- {at: 0.0452, disconnect: p2}
- at: 0.8364
  connect: {name: p4, from: n3, to: n2, rate: 100Gb/s}
- at: 2.8954
  connect: {name: p5, from: n0, to: n3, rate: 100Gb/s}
- {at: 2.9002, restart: n2}
- at: 3.305
  cut: {link: f4}
- at: 6.3928
  connect: {name: p6, from: n2, to: n0, rate: 50Gb/s}
- {at: 6.4055, crash: n3}
- at: 6.4184
  repair: {link: f4}
- {at: 8.4612, crash: n2}
- at: 8.4718
  connect: {name: p7, from: n4, to: n1, rate: 100Gb/s}
- at: 8.8959
  connect: {name: p8, from: n4, to: n1, slots: 4}
- at: 8.9546
  connect: {name: p9, from: n0, to: n4, bidirectional: true, rate: 100Gb/s}
- at: 8.9784
  restart_control: {node: n1, down: 10}
- at: 10.8363
  restart_control: {node: n4, down: 10}
- {at: 15.0371, restart: n2}
- {at: 16.2955, restart: n3}
failures:
  links: {mtbf: 10.0, mttr: 0.2}
  count: 6
nodes:
  n4:
    signalling: {hello: false}
  n2:
    signalling: {private_objects: false, hello: false, record_route: false}
timing: {queueing: false}
grid: {slots: 10, guard: 1}
transceiver:
- {name: m0, reach_km: 500, rate_per_slot: 50.0Gb/s}
- {name: m1, reach_km: 2000, rate_per_slot: 25.0Gb/s}
- {name: m2, reach_km: 6000, rate_per_slot: 12.5Gb/s}
