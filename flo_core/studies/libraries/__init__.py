"""Libraries of fixed patterns, and what they give in real logs."""
