"""Flat shell cells of three and four nodes, with their tendons."""
