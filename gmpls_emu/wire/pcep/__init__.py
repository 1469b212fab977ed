"""PCEP, on two levels.

`packet` cuts a stream into frames, and reads and writes their objects, keeping every byte.
`decoding` and `encoding` map those objects to the `messages` that a PCE and its clients think in.
"""
