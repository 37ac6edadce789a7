"""Elements between a node and the ground."""
