"""The mesh of a model: meshing, checks and the readers of mesh files."""
