"""Cracking, yielding, Norton creep and sustained strength."""
