"""The preview that every imported or pasted table passes through."""
