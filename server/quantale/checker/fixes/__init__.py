"""Edits that mend an error, and the grades that they write."""
