"""What the commands find, as people read it in a terminal."""
