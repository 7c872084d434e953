"""Today against best, as words, tables and one page for the mill's manager."""
