"""The three methods, and the order in which they solve the stages."""
