format: 1
name: stored
description: Two lightpaths, a blocked request, a cut and a release.
seed: 5
wavelengths: 2
topology:
  links:
    - {a: Oslo, b: Bern, km: 200}
    - {a: Bern, b: São Paulo, km: 200}
    - {a: Oslo, b: São Paulo, km: 900}
routing: {policy: shortest}
signalling: {selection: first-fit, attempts: 1}
timing: {cross_connect: 5ms}
events:
  - {at: 0s, connect: {name: red, from: Oslo, to: São Paulo}}
  - {at: 100ms, connect: {name: blue, from: Oslo, to: Bern, bidirectional: true}}
  - {at: 200ms, connect: {name: late, from: Oslo, to: Bern, route: [Oslo, Bern]}}
  - {at: 300ms, cut: [Bern, São Paulo]}
  - {at: 500ms, expect: {name: red, route: [Oslo, São Paulo]}}
  - {at: 500ms, disconnect: blue}
