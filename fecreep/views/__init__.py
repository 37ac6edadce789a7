"""Post-processing: plots, the HTML report, and exports for other programs."""
