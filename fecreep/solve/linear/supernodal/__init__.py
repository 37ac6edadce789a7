"""A Cholesky factor of our own, for many substitutions with a matrix of moderate size."""
