# Our own result: what each of our readings of the tables of exits is worth. The lab, options and
# seeds are those of multi-domain-restoration, whose E2E points at 150 Erlang are the baseline.
format: 1
title: The tables of exits, and how much is left for crankback to do (our own result)
kind: regional
options: {scenario: FS1, failures: 10, gap: 0.4, outage: 2s}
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
  late: {borders.update_delay: 75ms}  # half way through the back-off
  fixed: {borders.update_delay: null}
  fixed, all searched: {borders.update_delay: null, borders.search: all}
  fixed, all searched, reordered:  # what a lab does by default
    {borders.update_delay: null, borders.search: all, borders.reorder: true}
sweep:
  crankback:
    with: {}
    without: {signalling.h1: 0, signalling.h2: 0}
seed: 7101
trials: 8
quick:
  set: {traffic.warmup: 450}
  options: {failures: 4, gap: 0.25}
  trials: 3
