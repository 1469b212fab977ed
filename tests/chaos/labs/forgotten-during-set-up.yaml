description: A restarted egress with a plain neighbour removed an LSP whose Resv was still on its way.
format: 1
name: forgotten-during-set-up
seed: 602135
topology:
  links:
  - name: f0
    a: n0
    b: n1
    km: 100
    gsnr: [29, 24]
  - name: f1
    a: n1
    b: n2
    km: 400
    gsnr: [20, 19]
  - name: f2
    a: n2
    b: n3
    km: 100
    gsnr: [30, 19]
  - name: f3
    a: n3
    b: n4
    km: 100
    gsnr: [19, 24]
  - name: f4
    a: n4
    b: n5
    km: 400
    gsnr: [19, 24]
  - name: f5
    a: n5
    b: n6
    km: 100
    gsnr: [20, 24]
  - name: f6
    a: n6
    b: n0
    km: 100
    gsnr: [19, 20]
  - name: f7
    a: n1
    b: n3
    km: 1500
    gsnr: [30, 20]
  - name: f8
    a: n0
    b: n1
    km: 1500
    gsnr: [19, 30]
control: {loss: 0.1}
signalling: {}
restoration: {scheme: two-layer-concurrent, reconfiguration: 0.025, notify_timer: 10.0}
events:
- at: 3.7408
  connect: {name: p1, from: n6, to: n3, bandwidth: 3.3333Gb/s}
- at: 12.8684
  restart_control: {node: n3, down: 0.01}
nodes:
  n0:
    signalling: {plain: true}
  n4:
    signalling: {plain: true}
  n2:
    signalling: {plain: true}
grid: {slots: 10, guard: 0}
transceiver:
- {name: m0, gsnr: 22.0, rate_per_slot: 50.0Gb/s}
- {name: m1, gsnr: 17.0, rate_per_slot: 25.0Gb/s}
- {name: m2, gsnr: 12.0, rate_per_slot: 12.5Gb/s}
physical: {margin: 1}
pce: {node: n1, labels: false}
