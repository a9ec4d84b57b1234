"""A trained ranker: its file, its scores, and κ. It needs no torch."""
