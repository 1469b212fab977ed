description: A shared backup was degraded while its lightpath waited for a restarting node.
format: 1
name: backup-degraded-during-set-up
seed: 600906
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 400
    gsnr: [24, 20]
  - name: f1
    a: n1
    b: n2
    km: 10
    gsnr: [20, 19]
  - name: f2
    a: n2
    b: n3
    km: 10
    gsnr: [30, 20]
  - name: f5
    a: n5
    b: n6
    km: 400
    gsnr: [24, 30]
  - name: f6
    a: n6
    b: n7
    km: 1500
    gsnr: [24, 30]
  - name: f7
    a: n7
    b: n8
    km: 1500
    gsnr: [20, 30]
  - name: f8
    a: n8
    b: n0
    km: 1500
    gsnr: [19, 20]
  - name: f9
    a: n3
    b: n5
    km: 10
    gsnr: [20, 24]
signalling: {}
restoration: {scheme: span, retries: 3, retry_interval: 0.05}
events:
- at: 0.0434
  connect:
    name: p4
    from: n6
    to: n0
    slots: 6
    priority: {setup: 5, holding: 1}
- at: 1.3518
  restart_control: {node: n6, down: 1}
- {at: 2.338, disconnect: p4}
- at: 2.3527
  connect: {name: p7, from: n8, to: n5, rate: 25Gb/s, protection: shared}
- at: 3.3116
  degrade: {link: f9, db: 15}
grid: {slots: 20, guard: 0}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
