"""The thesis' three-phase search: choose seeds (chapter 6), complete them (chapter 5)."""
