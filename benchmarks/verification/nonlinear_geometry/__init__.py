"""Buckling, large rotations and cables."""
