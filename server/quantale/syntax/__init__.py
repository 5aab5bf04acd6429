"""Text, tokens, trees, error recovery and printing. Knows nothing of types or grades."""
