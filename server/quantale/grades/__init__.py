"""Grade algebras: one protocol, and one file for each algebra."""
