"""Finding a goal among the instances of its ancestors and of lemmas, and checking progress."""
