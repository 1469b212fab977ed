name: demo
description: Five lightpaths across NSFNET, two crankbacks, and a fibre cut. `gmpls-emu demo` tells it.
topology: nsfnet
wavelengths: 8
links:
  - {a: Ann-Arbor, b: Ithaca, wavelengths: 2}
  - {a: Atlanta, b: Pittsburgh, wavelengths: 1}
routing: {policy: shortest}
signalling: {crankback: segment}
events:
  # These two take wavelengths 0 and 1 from Salt-Lake-City to Ann-Arbor.
  - {at: 0s, connect: {name: video, from: Palo-Alto, to: Princeton}}
  - {at: 1s, connect: {name: backup, from: Seattle, to: Ann-Arbor}}
  - {at: 2s, connect: {name: cloud, from: San-Diego, to: Atlanta}}
  # OSPF-TE says how many wavelengths a link has free, not which. So the ingress cannot know that
  # none is free all along the shortest route, by Ithaca. Ann-Arbor finds out, and goes round.
  - {at: 4s, connect: {name: bank, from: Salt-Lake-City, to: Washington}}
  # The same befalls this one at Atlanta, which has no way round, and says so in a PathErr.
  - {at: 5.5s, connect: {name: campus, from: Houston, to: Pittsburgh}}
  - {at: 7s, expect: {name: bank, route: [Salt-Lake-City, Ann-Arbor, Princeton, Washington]}}
  - {at: 7s, cut: [Salt-Lake-City, Ann-Arbor]}
