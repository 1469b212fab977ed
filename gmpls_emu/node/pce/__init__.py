"""A path computation element and its clients, over PCEP. Like the rest of a node, free of I/O."""
