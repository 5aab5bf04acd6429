"""The command line. The only layer that knows the terminal."""
