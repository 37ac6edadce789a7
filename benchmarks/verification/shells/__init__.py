"""Plates, shells, form finding, and convergence in space."""
