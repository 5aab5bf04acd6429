"""From what the checker found to what a person reads."""
