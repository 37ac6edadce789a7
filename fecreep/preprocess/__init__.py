"""What is derived from a model before any element is built."""
