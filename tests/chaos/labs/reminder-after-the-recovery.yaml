description: The Paths for a restarted node are held up until it has given their LSPs up. It must not then pick another's wavelength
format: 1
name: reminder-after-the-recovery
seed: 834005
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 400}
  - {name: f2, a: n2, b: n3, km: 1500}
  - {name: f3, a: n3, b: n4, km: 400}
  - {name: f4, a: n4, b: n0, km: 1500}
  - {name: f5, a: n0, b: n2, km: 100}
  - {name: f6, a: n0, b: n1, km: 1500}
  - {name: f7, a: n3, b: n4, km: 100}
wavelengths: 4
control: {loss: 0.1, jitter: 0.005, duplicate: 0.05}
routing: {policy: fixed-alternate, lsa_interval: 0.0, grooming: direct, convergence: 3.0}
signalling: {selection: random, crankback: none, hop_by_hop: always}
restoration: {scheme: two-layer-concurrent, reconfiguration: 0.0, notify_timer: 0.0, retries: 1, retry_interval: 0.05}
add_drop_ports: 3
events:
- at: 0.0118
  connect: {name: p1, from: n3, to: n4, adjacency: true}
- at: 0.0257
  connect: {name: p2, from: n3, to: n1, bandwidth: 10Gb/s}
- at: 0.0321
  connect: {name: p3, from: n3, to: n1, bidirectional: true}
- at: 0.0708
  connect: {name: p4, from: n2, to: n4, bandwidth: 10Gb/s}
- at: 1.0694
  connect: {name: p5, from: n4, to: n3, adjacency: true}
- {at: 1.3108, disconnect: p1}
- at: 1.3178
  connect: {name: p6, from: n1, to: n3, bandwidth: 2.5Gb/s}
- at: 1.3455
  connect: {name: p7, from: n4, to: n2, adjacency: true}
- at: 1.37
  cut: {link: f0}
- at: 1.4697
  repair: {link: f0}
- at: 3.977
  connect: {name: p8, from: n2, to: n3, bandwidth: 2.5Gb/s}
- at: 3.9886
  cut: {link: f5}
- at: 4.1624
  repair: {link: f5}
- at: 7.8878
  connect: {name: p9, from: n2, to: n4, adjacency: true}
- at: 7.9407
  connect: {name: p10, from: n4, to: n1, bandwidth: 1Gb/s}
- {at: 8.8815, disconnect: p3}
- at: 8.8815
  restart_control: {node: n3, down: 0.01}
- at: 8.8842
  impair: {link: f2, loss: 0.1, jitter: 0.005, duplicate: 0.0, reorder: 0.0}
- {at: 8.9803, restart: n2}
- at: 8.9991
  connect: {name: p12, from: n4, to: n1, bandwidth: 2.5Gb/s}
- at: 9.2014
  connect: {name: p14, from: n1, to: n3, bandwidth: 10Gb/s}
- at: 9.2291
  cut: {link: f7, only: control}
