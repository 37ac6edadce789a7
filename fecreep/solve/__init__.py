"""From a model to its results. It knows no kind of element."""
