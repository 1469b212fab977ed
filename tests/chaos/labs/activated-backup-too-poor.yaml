description: A shared backup is found too poor once it is activated. The restoration scheme must then hear of the failure
format: 1
name: activated-backup-too-poor
seed: 5000520
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 100
    addresses: [192.0.2.1, 192.0.2.2]
    gsnr: [24, 23]
  - name: f1
    a: n1
    b: n2
    km: 1500
    gsnr: [30, 30]
  - name: f2
    a: n2
    b: n3
    km: 1500
    addresses: [192.0.2.9, 192.0.2.10]
    gsnr: [23, 30]
  - name: f3
    a: n3
    b: n4
    km: 10
    gsnr: [24, 20]
  - name: f4
    a: n4
    b: n5
    km: 400
    gsnr: [30, 20]
  - name: f5
    a: n5
    b: n6
    km: 400
    addresses: [192.0.2.21, 192.0.2.22]
    gsnr: [29, 20]
  - name: f6
    a: n6
    b: n0
    km: 10
    addresses: [192.0.2.25, 192.0.2.26]
    gsnr: [19, 20]
control: {loss: 0.1}
signalling: {}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.025, hold_off: 0.05, revert: true, wait_to_restore: 0.1, token: no-route, token_delay: 0.5, retries: 1, retry_interval: 1.0}
events:
- at: 0.2859
  connect: {name: p1, from: n0, to: n1, adjacency: true, rate: 100Gb/s, protection: shared, priority: 0}
- at: 6.3107
  cut: {link: f0}
- at: 6.4484
  degrade: {link: f5, db: 15}
grid: {slots: 40, guard: 0}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 0}
