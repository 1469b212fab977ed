description: A restarted node was at rest before its unreachable neighbour had given it up
topology:
  links:
  - {a: A, b: B, km: 200}
signalling: {refresh: 0.5s, restart_time: 3s, recovery_time: 2s}
events:
- {at: 0s, connect: {name: red, from: A, to: B}}
- {at: 1s, cut: {a: A, b: B, only: control}}
- {at: 1s, restart_control: {node: A, down: 10ms}}
