"""Readers that turn each format of mesh file into a RawMesh.

Gmsh and Abaqus have readers of their own, because meshio loses or misplaces some of their groups.
"""
