description: A shared backup was called whole across links whose GSNR nobody had advertised.
format: 1
name: backup-of-unknown-quality
seed: 400312
topology:
  links:
  - name: f2
    a: n2
    b: n3
    km: 1500
    addresses: [192.0.2.9, 192.0.2.10]
    gsnr: [30, 24]
  - name: f3
    a: n3
    b: n4
    km: 400
    addresses: [192.0.2.13, 192.0.2.14]
    gsnr: [30, 24]
  - name: f4
    a: n4
    b: n0
    km: 1500
    addresses: [192.0.2.17, 192.0.2.18]
    gsnr: [30, 30]
  - name: f7
    a: n0
    b: n2
    km: 10
    gsnr: [23, 23]
signalling: {}
restoration: {scheme: reroute, revert: true, wait_to_restore: 0.1}
events:
- at: 10.1329
  connect: {name: p17, from: n0, to: n4, rate: 25Gb/s, protection: shared}
nodes:
  n0:
    signalling: {private_objects: false}
grid: {slots: 10, guard: 0}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
