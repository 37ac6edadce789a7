"""Degrees of freedom, sparse matrices, and the interface of components."""
