"""Editor features: a checked file and an offset in, plain data out."""
