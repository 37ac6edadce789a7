"""The analysis of one section through time."""
