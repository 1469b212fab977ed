description: After a protection switch, the head kept a name for the adjacency that its tail had forgotten.
format: 1
name: second-leg-names-a-new-tail
seed: 404166
topology:
  links:
  - {name: f0, a: n0, b: n1, km: 400}
  - {name: f1, a: n1, b: n2, km: 10}
  - {name: f2, a: n2, b: n3, km: 100}
  - {name: f3, a: n3, b: n4, km: 400}
  - {name: f4, a: n4, b: n5, km: 10}
  - {name: f5, a: n5, b: n6, km: 100}
  - {name: f6, a: n6, b: n7, km: 100}
  - {name: f7, a: n7, b: n0, km: 100}
  - {name: f8, a: n0, b: n5, km: 1500}
control: {loss: 0.1, reorder: 0.1}
signalling: {crankback: segment}
restoration: {scheme: two-layer-sequential, reconfiguration: 0.025, token: no-route, token_delay: 0.0, retries: 1, retry_interval: 0.005}
events:
- at: 0.0172
  connect: {name: p3, from: n6, to: n7, bandwidth: 3.3333Gb/s}
- {at: 0.0254, restart: n0}
- at: 1.4387
  connect: {name: p5, from: n0, to: n6, bandwidth: 1Gb/s}
- at: 1.4387
  restart_control: {node: n3, down: 0.01}
- at: 1.8082
  connect: {name: p6, from: n6, to: n7, adjacency: true}
- at: 1.8297
  connect: {name: p7, from: n6, to: n2, bandwidth: 3.3333Gb/s}
- at: 4.0735
  connect: {name: p8, from: n7, to: n0, bandwidth: 10Gb/s}
- at: 4.4641
  connect: {name: p9, from: n6, to: n2, adjacency: true, rate: 25Gb/s, priority: 0}
- at: 4.4771
  connect: {name: p10, from: n6, to: n0, adjacency: true, slots: 4}
- at: 5.4146
  connect: {name: p11, from: n6, to: n7, adjacency: true, rate: 100Gb/s, protection: 1+1}
- {at: 5.4586, restart: n4}
- {at: 9.5239, restart: n7}
failures:
  links: {mtbf: 10.0, mttr: 0.2}
  count: 6
grid: {slots: 12, guard: 0}
transceiver:
- {name: m0, reach_km: 500, rate_per_slot: 50.0Gb/s}
- {name: m1, reach_km: 2000, rate_per_slot: 25.0Gb/s}
- {name: m2, reach_km: 6000, rate_per_slot: 12.5Gb/s}
