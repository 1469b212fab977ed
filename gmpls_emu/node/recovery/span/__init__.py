"""Span restoration: the nodes beside a failure join a bypass to the lightpath's stubs."""

from gmpls_emu.node.recovery.span.scheme import SpanRestoration

__all__ = ["SpanRestoration"]
