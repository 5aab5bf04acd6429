"""Terms with symbols in them: their evaluation, and what is known about them."""
