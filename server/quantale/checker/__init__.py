"""Names, types, coverage and grades: a declaration in; facts and diagnostics out."""
