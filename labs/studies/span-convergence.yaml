# More seeds for the last point of figure 5, where the paper's 20 left a claim open.
format: 1
title: Span restoration with 15 converters a node
kind: span-failures
lab:
  topology: nsfnet
  wavelengths: 16
  converters: 15
  routing: {policy: fewest-hops}
  signalling: {attempts: 1}
  restoration: {scheme: span, attempts: 10, backoff: 50ms, hold: 10s}
variants:
  Label Set: {signalling.selection: first-fit, restoration.stub_aware: false}
  Stub-aware Label Set: {signalling.selection: first-fit, restoration.stub_aware: true}
  Suggested Vector: {signalling.selection: sv-converters, restoration.stub_aware: false}
  Stub-aware Suggested Vector: {signalling.selection: sv-converters, restoration.stub_aware: true}
options: {load: 0.5}
seed: 1021
trials: 30
quick:
  trials: 2
