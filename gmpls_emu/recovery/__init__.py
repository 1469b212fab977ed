"""Public module paths of the restoration schemes, which are in `gmpls_emu.node.recovery`."""
