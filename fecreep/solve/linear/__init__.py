"""Sparse factors, and the linear solver that reuses them."""
