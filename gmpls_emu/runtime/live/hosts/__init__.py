"""A lab's hosts, and the frames between them. Linux only.

Each interface of a host is one end of a veth pair. The other end, its `transponder`, is in the
network namespace of the `relay`: a process of its own, so that no frame delays a node or the
director. The relay reads frames there, holds them on a `line` for the fibres' delay, and writes
them to the transponder that the light reaches.

In the lab's process, `manager` tells the relay what the auditor sees. `namespaces` makes the hosts
on this machine, and `enter` runs a command in one.
"""
