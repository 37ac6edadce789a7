"""The equilibrium of one step, by Newton's method where it is not linear."""
