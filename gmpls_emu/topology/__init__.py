"""Topologies: our own form of them, the built-in ones, and readers of other people's files."""
