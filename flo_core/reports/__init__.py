"""What people read: results in words, pictures, saw cards and sheets."""
