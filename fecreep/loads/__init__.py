"""Loads on the mesh, their histories, and the actions that drive a structure."""
