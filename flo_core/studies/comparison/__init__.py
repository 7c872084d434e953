"""What a change is worth: several setups or methods, or one setting over a range."""
