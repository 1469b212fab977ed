description: A restarted tail loses a lightpath, makes it anew from a refresh, and gives it another interface id on the same route.
format: 1
name: tail-renames-its-adjacency
seed: 2102772
topology:
  links:
  - name: f3
    a: n3
    b: n4
    km: 1500
    addresses: [192.0.2.13, 192.0.2.14]
  - {name: f4, a: n4, b: n5, km: 1500}
  - name: f5
    a: n5
    b: n6
    km: 400
    addresses: [192.0.2.21, 192.0.2.22]
  - {name: f6, a: n6, b: n0, km: 10}
  - name: f9
    a: n0
    b: n4
    km: 400
    addresses: [192.0.2.37, 192.0.2.38]
  - name: f10
    a: n1
    b: n4
    km: 1500
    addresses: [192.0.2.41, 192.0.2.42]
wavelengths: 1
signalling: {}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.025, token: no-route, token_delay: 0.02}
events:
- at: 0.0104
  connect: {name: p1, from: n4, to: n5, bandwidth: 6Gb/s}
- at: 0.9702
  connect: {name: p4, from: n4, to: n5, bandwidth: 2.5Gb/s}
- at: 0.9904
  cut: {link: f10}
- at: 1.0063
  repair: {link: f10}
- at: 3.4504
  restart_control: {node: n5, down: 1}
- {at: 4.0024, disconnect: p1}
- at: 4.0193
  cut: {link: f4, only: control}
- at: 6.4265
  connect: {name: p13, from: n4, to: n5, bandwidth: 3.3333Gb/s}
nodes:
  n5:
    signalling: {private_objects: false, refresh_reduction: false}
