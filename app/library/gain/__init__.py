"""The page that sets the mill's own patterns against better ones."""
