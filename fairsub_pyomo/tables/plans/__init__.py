"""A plan as tables: the changes, read and written, and the revised schedule."""
