"""From the moves, nodes and compatibility tables to a network."""
