"""History variables of many integration points, and their update over a time step."""
