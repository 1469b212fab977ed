description: A bypass doubles back through the egress, and the node where it turns restarts. When the loop is cut out, the egress must not go on waiting for that node's Resv
format: 1
name: loop-cut-out-after-a-restart
topology:
  links:
  - {a: A, b: B, km: 100}
  - {a: B, b: C, km: 100}
  - {a: A, b: C, km: 1500}
signalling: {refresh: 2.0}
restoration: {scheme: span}
events:
- at: 0
  connect: {name: p1, from: A, to: C, route: [A, B, C]}
- {at: 1, cut: [A, B]}
- at: 2
  restart_control: {node: B, down: 1}
- {at: 3.04, cut: [B, C]}
