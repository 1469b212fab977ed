# Our own: section V of the span paper asks for a fair distribution of converters, and runs nothing.
# The network and the converters are those of its figure 6; the domains are by longitude. The load
# is its highest, since a pilot at 0.5 needed no converter at all.
format: 1
title: Converters in use in three domains, by what a conversion costs in the Suggested Vector
kind: gmpls_emu.study.papers.span_fairness:trial
options: {load: 0.8}
lab:
  topology: nsfnet
  wavelengths: 16
  converters: 5
  domains:
    west: [Seattle, Palo-Alto, San-Diego, Salt-Lake-City]
    middle: [Boulder, Lincoln, Houston, Urbana-Champaign, Atlanta]
    east: [Ann-Arbor, Pittsburgh, Washington, Ithaca, Princeton]
  borders: {conversion: false, disclosure: routing-and-vector}
  routing: {policy: fewest-hops}
  signalling: {attempts: 1, selection: "gmpls_emu.study.papers.span_fairness:AgreedPrice"}
seed: 1001
variants:
  agreed price: {}
  selfish middle:
    nodes.Boulder.signalling.selection: gmpls_emu.study.papers.span_fairness:Selfish
    nodes.Lincoln.signalling.selection: gmpls_emu.study.papers.span_fairness:Selfish
    nodes.Houston.signalling.selection: gmpls_emu.study.papers.span_fairness:Selfish
    nodes.Urbana-Champaign.signalling.selection: gmpls_emu.study.papers.span_fairness:Selfish
    nodes.Atlanta.signalling.selection: gmpls_emu.study.papers.span_fairness:Selfish
  price by scarcity: {signalling.selection: "gmpls_emu.study.papers.span_fairness:ScarcityPrice"}
trials: 100
quick:
  trials: 20
