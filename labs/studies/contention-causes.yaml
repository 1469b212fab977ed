# Our own: what forward blocking among dynamic requests owes to the second route, and to old LSAs.
format: 1
title: CWL at 250 Erlang, with requests 30 ms apart
lab:
  topology: paneuro
  wavelengths: 32
  converters: 0
  routing:
    policy: gmpls_emu.study.papers.contention_routing:AnotherCandidate
    lsa_interval: 30s
  signalling: {selection: cwl, crankback: end-to-end, attempts: 2}
  traffic: {erlang: 250, interarrival: 30ms, requests: 4000}
seed: 3001
variants:
  another candidate: {}
  avoiding the link: {routing.policy: least-congested}
  1 s hold-down: {routing.lsa_interval: 1s}
trials: 10
quick:
  trials: 3
