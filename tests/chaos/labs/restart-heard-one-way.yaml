description: A restarted node heard its neighbour and took that for being heard, so it was at rest too soon
topology:
  links:
  - {a: A, b: B, km: 200}
signalling: {restart_time: 2s}
events:
- {at: 0s, connect: {name: red, from: A, to: B}}
- {at: 1s, restart_control: {node: B, down: 0.5s}}
- {at: 1.1s, cut: {a: B, b: A, direction: one-way}}
