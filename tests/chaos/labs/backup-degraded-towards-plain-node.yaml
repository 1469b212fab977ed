description: A two-way shared backup was degraded in the direction that a plain node does not advertise.
format: 1
name: backup-degraded-towards-plain-node
seed: 400278
topology:
  links:
  - name: f4
    a: n4
    b: n5
    km: 1500
    gsnr: [29, 30]
  - name: f5
    a: n5
    b: n6
    km: 10
    gsnr: [30, 19]
  - name: f9
    a: n4
    b: n6
    km: 10
    gsnr: [19, 30]
signalling: {}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.025, token: no-route, token_delay: 0.5, retries: 3, retry_interval: 0.005}
events:
- at: 0.6876
  connect: {name: p5, from: n6, to: n4, bidirectional: true, protection: shared}
- at: 0.8806
  degrade: {link: f9, db: 15}
nodes:
  n4:
    signalling: {private_objects: false, recovery_path: false, record_route: false}
grid: {slots: 12, guard: 1}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
