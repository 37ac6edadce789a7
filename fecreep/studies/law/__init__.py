"""Tables and plots of a creep law."""
