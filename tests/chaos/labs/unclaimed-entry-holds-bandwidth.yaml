description: After a restart, an LSP boarded a lightpath whose bandwidth an unclaimed label entry still used.
format: 1
name: unclaimed-entry-holds-bandwidth
seed: 401006
topology:
  links:
  - {name: f3, a: n3, b: n4, km: 100}
  - {name: f5, a: n5, b: n6, km: 100}
  - name: f6
    a: n6
    b: n0
    km: 100
    srlgs: [bridge]
  - {name: f7, a: n3, b: n6, km: 1500}
  - name: f9
    a: n4
    b: n5
    km: 10
    srlgs: [bridge]
  - name: f11
    a: n0
    b: n3
    km: 400
    srlgs: [bridge]
wavelengths: 8
signalling: {}
restoration: {scheme: two-layer-concurrent, reconfiguration: 0.025, notify_timer: 2.0}
events:
- at: 0.0178
  connect: {name: p1, from: n3, to: n0, bandwidth: 10Gb/s}
- at: 3.8031
  connect: {name: p8, from: n3, to: n0, bandwidth: 1Gb/s}
- at: 3.8059
  cut: {link: f11, only: control}
- at: 6.1977
  restart_control: {node: n3, down: 1}
- {at: 8.7468, restart: n0}
timing: {queueing: false}
