# Figures 5 and 6 of the span paper. NSFNET, first-fit, the 20 seeds and the values of converters
# and load are theirs. The wavelengths, the routing, the attempts and all times are ours.
format: 1
title: Span restoration against converters and load
kind: span-failures
lab:
  topology: nsfnet
  wavelengths: 16
  routing: {policy: fewest-hops}
  signalling: {attempts: 1}
  restoration: {scheme: span, attempts: 10, backoff: 50ms, hold: 10s}
variants:
  Label Set: {signalling.selection: first-fit, restoration.stub_aware: false}
  Stub-aware Label Set: {signalling.selection: first-fit, restoration.stub_aware: true}
  Suggested Vector: {signalling.selection: sv-converters, restoration.stub_aware: false}
  Stub-aware Suggested Vector: {signalling.selection: sv-converters, restoration.stub_aware: true}
sweep:
  converters: [0, 2, 5, 7, 10, 15]
  options.load: [0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
skip:
  - {converters: [0, 2, 7, 10, 15], load: [0.2, 0.3, 0.4, 0.6, 0.7, 0.8]}
seed: 1001
trials: 20
plots:
  - name: figure-5
    title: "Figure 5: recovery against converters, at a span load of 0.5"
    x: converters
    where: {load: 0.5}
    y: recovery_percent
    x_label: Converters per node
    y_label: Recovery (%)
  - name: figure-6
    title: "Figure 6: recovery against load, with 5 converters per node"
    x: load
    where: {converters: 5}
    y: recovery_percent
    x_label: Mean span load
    y_label: Recovery (%)
quick:
  sweep:
    converters: [0, 5, 15]
    options.load: [0.2, 0.5, 0.8]
  trials: 5
