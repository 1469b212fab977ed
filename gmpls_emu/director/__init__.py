"""Plays a lab's events and traffic, keeps the ledger, and draws up the result."""
