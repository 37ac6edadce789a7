"""The element families. None imports another."""
