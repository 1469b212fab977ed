description: A late RecoveryPath drew the Path of a broken LSP, which rebuilt its far end for nobody
topology:
  links:
  - {a: A, b: B, km: 200}
  - {a: B, b: C, km: 1000}
restoration: {hold: 8s}
events:
- {at: 0s, connect: {name: red, from: A, to: C}}
- {at: 1s, restart_control: {node: B, down: 10ms}}
- {at: 1.9s, restart_control: {node: A, down: 1s}}
- {at: 2s, restart_control: {node: C, down: 10ms}}
- {at: 2.061s, cut: {a: B, b: C, direction: one-way}}
- {at: 2.111s, repair: [B, C]}
