"""Files, imports, and what an edit invalidates."""
