"""What the pattern earns, and how it was found."""
