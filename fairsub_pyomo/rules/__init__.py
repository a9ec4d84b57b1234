"""The optional tables and columns that hold the rules of a fleet."""
