"""Runs: what each kind does, what is checked before it starts, and how it ends."""
