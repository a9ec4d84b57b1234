"""A file per rule: its table, what it forbids, its rows, and its check of a plan."""
