"""The commands, as thin wrappers around the public functions."""
