"""From cells to values: text, names, numbers, dates and times."""
