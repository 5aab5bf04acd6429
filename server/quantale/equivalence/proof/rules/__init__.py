"""The rules of proof. Each turns a goal into premises, which it hands back to the search."""
