"""The list of components, and what is active in each stage."""
