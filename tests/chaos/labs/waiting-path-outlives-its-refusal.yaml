description: A Path waits for a wavelength to go dark, and its refresh is refused. It must not be taken up later
format: 1
name: waiting-path-outlives-its-refusal
seed: 5003207
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 10}
  - {name: f1, a: n1, b: n2, km: 100}
  - {name: f2, a: n2, b: n3, km: 400}
  - {name: f3, a: n3, b: n4, km: 1500}
  - {name: f4, a: n4, b: n5, km: 400}
  - {name: f5, a: n5, b: n0, km: 10}
  - {name: f6, a: n0, b: n5, km: 10}
  - {name: f7, a: n3, b: n5, km: 10}
  - {name: f8, a: n1, b: n4, km: 10}
wavelengths: 8
converters: 3
control: {loss: 0.1}
routing: {policy: load-balancing, lsa_interval: 5.0, convergence: 0.3}
signalling: {crankback: none, convert_sparingly: true}
restoration: {scheme: make-before-break}
events:
- at: 0.1967
  connect: {name: p1, from: n4, to: n0, priority: 3, bidirectional: true}
- at: 0.2266
  connect: {name: p2, from: n0, to: n5}
- at: 0.8986
  connect: {name: p3, from: n0, to: n1, protection: 1+1, priority: 3, bidirectional: true}
- at: 4.0605
  connect: {name: p4, from: n3, to: n4, protection: 1+1, priority: 3, bidirectional: true}
- {at: 4.3605, restart: pce}
- at: 4.9025
  cut: {link: f7, only: control}
- {at: 4.9046, restart: n4}
- at: 5.8462
  cut: {link: f4, only: control}
- at: 5.8723
  connect: {name: p5, from: n3, to: n5, priority: 3, bidirectional: true}
- at: 5.919
  connect: {name: p6, from: n0, to: n1, priority: 3, bidirectional: true}
- at: 5.9216
  connect: {name: p7, from: n3, to: n2, protection: 1+1}
- {at: 5.9539, disconnect: p6}
- {at: 5.9732, disconnect: p5}
- {at: 5.9806, disconnect: p3}
- at: 6.8999
  cut: {link: f6}
- at: 7.6545
  repair: {link: f7}
- at: 7.6865
  repair: {link: f6}
- at: 7.7846
  connect: {name: p8, from: n3, to: n0, protection: 1+1, priority: 3}
- at: 7.7982
  connect: {name: p9, from: n1, to: n3, priority: 3, bidirectional: true}
- at: 8.6339
  cut: {link: f3}
- at: 8.6339
  repair: {link: f3}
- {at: 8.636, disconnect: p2}
- {at: 8.6414, crash: n5}
- {at: 8.6419, crash: pce}
- at: 8.6954
  connect: {name: p10, from: n3, to: n4, bidirectional: true, protection: 1+1, priority: 3}
- {at: 9.6419, restart: pce}
- {at: 9.9339, restart: pce}
- {at: 11.2775, restart: n5}
- at: 11.2775
  repair: {link: f4}
- at: 13.5872
  connect: {name: p11, from: n2, to: n1, bidirectional: true}
- at: 13.7483
  cut: {link: f6}
- at: 13.7657
  connect: {name: p12, from: n1, to: n0}
- at: 13.8697
  connect: {name: p13, from: n5, to: n2, bidirectional: true}
- at: 13.9224
  connect: {name: p14, from: n0, to: n5, protection: 1+1, priority: 3}
- at: 13.9277
  connect: {name: p15, from: n3, to: n4, protection: 1+1, bidirectional: true}
- at: 16.9804
  connect: {name: p17, from: n3, to: n2, bidirectional: true, priority: 3}
- {at: 16.9864, restart: n1}
- at: 17.0271
  cut: {link: f4}
- at: 17.046
  connect: {name: p18, from: n1, to: n0, priority: 3}
- at: 17.0515
  connect: {name: p20, from: n0, to: n2, priority: 3}
- at: 17.0515
  cut: {link: f2}
nodes:
  n3:
    signalling: {plain: true}
  n0:
    signalling: {hello: false, record_route: false}
  n4:
    signalling: {plain: true}
timing: {queueing: false}
pce: {node: n1, stateful: true, delegate: true, labels: true, computation: 0.001, queue: 1000, timeout: 0.5, retry: 0.01, keepalive: 1}
