"""Prestressing steel, whatever it lies in: paths, friction, relaxation and losses."""
