"""One rule for all comparisons with other programs: each on its cheapest setting that reaches a stated error."""
