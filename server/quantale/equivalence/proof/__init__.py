"""Upper bounds on distances, by symbolic bisimulation and cyclic proof."""
