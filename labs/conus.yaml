name: conus
description: >-
  GNPy computes each link of its 75-node network of the USA, and longer lightpaths get sturdier
  modes. It needs the gnpy extra. Run it with `--mode virtual`.
topology: gnpy/CORONET_CONUS_Topology
physical: {model: gnpy, margin: 1}
grid: {slots: 304, first: 191.325THz}  # the band of GNPy's 76 channels
transceiver:  # round figures for 32 GBd in 50 GHz, and of no real product
  - {name: 16QAM, rate: 200Gb/s, slots: 4, gsnr: 19}
  - {name: 2xQPSK, rate: 200Gb/s, slots: 8, gsnr: 13}
  - {name: 4xBPSK, rate: 200Gb/s, slots: 16, gsnr: 9.5}
routing: {policy: k-shortest, alternates: 3}
events:
  - {at: 0s, connect: {name: east, from: New_York, to: Washington_DC, rate: 200Gb/s}}
  - {at: 0s, connect: {name: middle, from: Chicago, to: Dallas, rate: 200Gb/s}}
  - {at: 0s, connect: {name: across, from: New_York, to: Los_Angeles, rate: 200Gb/s}}
  - {at: 1s, expect: {name: east, state: up, mode: 16QAM}}
  - {at: 1s, expect: {name: middle, state: up, mode: 2xQPSK}}
  - {at: 1s, expect: {name: across, state: up, mode: 4xBPSK}}
  - {at: 2s, cut: [Baltimore, Washington_DC]}
  - {at: 4s, expect: {name: east, state: up, mode: 2xQPSK}}
