"""Linear creep and relaxation of sections and frames, and the order of the time steps."""
