name: ping
description: Two hosts on a lightpath, for ping and iperf3. Bring it up, and cut a fibre.
topology:
  links:
    - {a: A, b: B, km: 100}
    - {a: B, b: C, km: 100}
    - {a: A, b: D, km: 150}
    - {a: D, b: C, km: 150}
hosts:
  h1: {node: A, address: 192.0.2.1/24}
  h2: {node: C, address: 192.0.2.2/24}
events:
  - {at: 0s, connect: {name: wire, from: h1, to: h2}}
  - {at: 0s, probe: wire}
  - {at: 1s, cut: [A, B]}
  - {at: 2s, expect: {name: wire, state: up, route: [A, D, C]}}
