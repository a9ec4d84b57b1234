"""The prices behind a plan's bounds: as a table, as a file, and checked again with no solver."""
