"""Beams, truss bars and cables, with their tendons and bedding."""
