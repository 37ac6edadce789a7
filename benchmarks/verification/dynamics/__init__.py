"""Vibration, moving loads and fatigue."""
