"""OSPF-TE, the TE database and path computation."""
