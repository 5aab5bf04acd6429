"""Lower bounds: a search for experiments that tell two terms apart, and their replay."""
