# The three scenarios that the span paper proposes in its section V and does not run.
# Every value here is ours. A pilot with 16 wavelengths at 100 Erlang restored every lightpath in
# all three, and so told nothing of recovery.
format: 1
title: What domains disclose, with transparent borders and few converters (our own result)
kind: regional
options: {scenario: FS1, failures: 10, gap: 0.4, outage: 2s}
lab:
  topology: nsfnet-domains/1
  wavelengths: 8
  borders: {conversion: false}
  routing: {policy: fewest-hops}
  signalling: {selection: sv-converters, crankback: boundary, h1: 3, h2: 3}
  restoration: {scheme: domain-end-to-end}
  traffic: {erlang: 80, holding: 600s, requests: 1}  # the failures fix the length of a trial
variants:
  routing and vector: {borders.disclosure: routing-and-vector}
  nothing: {borders.disclosure: nothing}
  vector alone: {borders.disclosure: vector}
sweep:
  converters: [1, 2, 5]
seed: 7201
trials: 8
plots:
  - name: disclosure-converters
    title: "Our own result: converters in use in the whole network"
    x: converters
    y: converters
    x_label: Converters at each node
    y_label: Converters in use
  - name: disclosure-recovery
    title: "Our own result: restoration after FS1, of the lightpaths whose two ends survive"
    x: converters
    y: recovered_of_recoverable
    x_label: Converters at each node
    y_label: Share restored
quick:
  set: {traffic.warmup: 240}
  options: {failures: 4, gap: 0.25}
  sweep:
    converters: [1, 5]
  trials: 3
