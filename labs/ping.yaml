name: ping
description: Two hosts on a lightpath, for ping and iperf3. A cut is re-routed, then met by 1+1.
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
  # The same cut again, under 1+1 protection.
  - {at: 2s, disconnect: wire}
  - {at: 2s, repair: [A, B]}
  - {at: 2.5s, connect: {name: safe, from: h1, to: h2, protection: 1+1}}
  - {at: 2.5s, probe: safe}
  - {at: 3s, cut: [A, B]}
  - {at: 3.5s, expect: {name: safe, state: up, route: [A, D, C], restored_by: protection}}
