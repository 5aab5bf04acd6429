"""Distances, proofs and witnesses. The only layer that knows Z3."""
