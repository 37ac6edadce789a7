"""Results as VTK and CSV files."""
