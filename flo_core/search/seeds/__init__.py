"""The thesis' search: choose seeds (chapter 6) and complete them (chapter 5)."""
