"""What every other folder uses: errors, units, input tables, the numba wrapper, time steps and stored state."""
