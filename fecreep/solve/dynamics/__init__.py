"""Small, quick loads on a committed state: modes, passages, harmonic forces and fatigue."""
