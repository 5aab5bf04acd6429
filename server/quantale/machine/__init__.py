"""The plain evaluator, and the effects that it can run under."""
