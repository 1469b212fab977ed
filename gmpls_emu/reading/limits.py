"""The most that a user's file may ask for. docs/topologies.md lists the same figures."""

FILE_BYTES = 64 * 2**20
YAML_BYTES = 4 * 2**20
NESTING = 64
YAML_VALUES = 1_000_000  # with every alias expanded
NODES = 10_000
LINKS = 50_000
NAME_BYTES = 200  # a lightpath's name must fit RFC 3209's one-byte length
KM = 1_000_000.0
ROWS = 250_000  # of a CSV file or an edge list

TOO_DEEP = f"nested deeper than the limit of {NESTING} levels"
