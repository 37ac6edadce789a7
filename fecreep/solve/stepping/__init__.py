"""The steps through time: their plan, their length and their record."""
