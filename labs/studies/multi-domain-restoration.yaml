# Figure 2 of Xu et al. Our reading of its tables of exits:
# - Section II-A keeps only next-hop domains and egress links, so nothing reorders them.
# - Section III limits the entries searched by H1 or H2, and calls H1 = H2 = 0 "equivalent to K = 1".
#   So a node searches the first 1 + max(H1, H2).
# - Section II-B restores by the "current" tables, so they follow a failure at once.
# Ours, where the paper is silent: the network drawn, the loads, the number of alternate routes, 1 ms
# on inner links too, switching and computing in no time, the back-off, and ten failures in a trial.
format: 1
title: Restoration after regional failures, against load
kind: regional
options: {failures: 10, gap: 0.4, outage: 2s}
lab:
  topology: nsfnet-domains/1
  wavelengths: 16
  link_delay: 1ms
  borders: {conversion: true, next_hops: 5, search: bounded, reorder: false, update_delay: 0s}
  timing:
    {path: 0.05ms, resv: 0.05ms, path_err: 0.05ms, resv_err: 0.05ms, path_tear: 0.05ms,
     notify: 0.05ms, lsa: 0.05ms, route_computation: 0, wavelength_selection: 0,
     cross_connect: 0, release: 0}
  routing: {policy: fixed-alternate, alternates: 3, lsa_interval: 0}
  signalling: {selection: most-used, crankback: boundary, h1: 3, h2: 3}
  restoration: {scheme: domain-end-to-end, backoff: 50ms}
  traffic: {erlang: 150, holding: 600s, requests: 1}  # the failures fix the length of a trial
variants:
  E2E: {}
  IM: {restoration.scheme: domain-intermediate}
  E2E, no crankback: {signalling.h1: 0, signalling.h2: 0}
  IM, no crankback: {restoration.scheme: domain-intermediate, signalling.h1: 0, signalling.h2: 0}
sweep:
  options.scenario: [FS1, FS2]
  traffic.erlang: [50, 150, 250]
seed: 7101
trials: 8
plots:
  - name: figure-2a
    title: "Figure 2(a): restoration success, of all failed lightpaths"
    x: erlang
    y: recovered
    panels: scenario
    x_label: Load (Erlang)
    y_label: Share restored
  - name: figure-2a-recoverable
    title: Restoration success, of the failed lightpaths whose two ends survive
    x: erlang
    y: recovered_of_recoverable
    panels: scenario
    x_label: Load (Erlang)
    y_label: Share restored
  - name: figure-2b
    title: "Figure 2(b): length of the restored lightpaths"
    x: erlang
    y: restored_hops
    where: {variant: [E2E, IM]}
    panels: scenario
    x_label: Load (Erlang)
    y_label: Hops
  - name: figure-2c
    title: "Figure 2(c): set-up delay of the restored lightpaths, without the back-off"
    x: erlang
    y: restored_setup_ms
    where: {variant: [E2E, IM]}
    panels: scenario
    x_label: Load (Erlang)
    y_label: Delay (ms)
quick:
  set: {traffic.warmup: 450}
  options: {failures: 4, gap: 0.25}
  sweep:
    options.scenario: [FS1, FS2]
    traffic.erlang: [150, 250]
  trials: 3
