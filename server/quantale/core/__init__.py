"""Types and the small calculus that checked programs are lowered to."""
