"""What a run can report, and which of that a probe means. Nothing here computes a value."""
