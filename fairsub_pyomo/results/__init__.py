"""A checked plan with its files, and checking such files again."""
