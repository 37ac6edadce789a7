"""What is read from the state of shells: outputs, checks, and their mass and shapes for dynamics."""
