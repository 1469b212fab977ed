description: A pre-empting LSP takes over the input that is held for a displaced one.
format: 1
name: held-input-taken-by-pre-emption
seed: 3046
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 1500
    gsnr: [30, 19]
    srlgs: [duct]
  - name: f1
    a: n1
    b: n2
    km: 100
    gsnr: [30, 24]
  - name: f2
    a: n2
    b: n3
    km: 400
    gsnr: [20, 20]
    srlgs: [bridge]
  - name: f3
    a: n3
    b: n4
    km: 400
    gsnr: [20, 23]
  - name: f4
    a: n4
    b: n0
    km: 100
    gsnr: [20, 24]
  - name: f5
    a: n0
    b: n4
    km: 100
    gsnr: [19, 19]
  - name: f6
    a: n1
    b: n2
    km: 100
    gsnr: [30, 30]
    srlgs: [bridge]
  - name: f7
    a: n3
    b: n4
    km: 10
    gsnr: [20, 23]
    srlgs: [bridge]
  - name: f8
    a: n0
    b: n1
    km: 1500
    gsnr: [30, 20]
  - name: f9
    a: n2
    b: n3
    km: 100
    gsnr: [20, 19]
control: {loss: 0.1, duplicate: 0.05, reorder: 0.1}
routing: {policy: shortest, lsa_interval: 5.0, convergence: 3s}
signalling: {crankback: none, graceful_deletion: true}
restoration: {scheme: reroute, revert: true, wait_to_restore: 0.0}
traffic:
  erlang: 5
  holding: 0.7
  requests: 30
  warmup: 0
  rate: {min: 25Gb/s, max: 100Gb/s}
  classes:
  - {name: c0}
  - {protection: 1+1, priority: 0, name: c1}
  - {protection: 1+1, priority: 0, name: c2}
  - {name: c3}
events:
- at: 0.1909
  connect: {name: p1, from: n4, to: n2, rate: 100Gb/s, protection: 1+1, priority: 0}
- at: 0.25
  connect: {name: p2, from: n4, to: n0, slots: 2}
- at: 0.25
  connect: {name: p3, from: n0, to: n1, rate: 50Gb/s}
- at: 0.4316
  connect: {name: p5, from: n0, to: n2, rate: 25Gb/s}
- {at: 1.3572, crash: n0}
- {at: 1.559, restart: n0}
- at: 2.5033
  connect: {name: p9, from: n2, to: n4, bidirectional: true, rate: 100Gb/s, protection: 1+1, priority: 0}
nodes:
  n4:
    signalling: {refresh_reduction: false, recovery_path: false}
  n2:
    signalling: {recovery_path: false, refresh_reduction: false, private_objects: false}
  n3:
    signalling: {refresh_reduction: false, private_objects: false, recovery_path: false}
grid: {slots: 40, guard: 0}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
pce: {node: n3, keepalive: 1}
