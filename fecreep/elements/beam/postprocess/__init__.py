"""What is read from the state of beams: outputs, checks, and their mass and shapes for dynamics."""
