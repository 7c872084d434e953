"""The Compare workspace: two setups or methods over the same logs."""
