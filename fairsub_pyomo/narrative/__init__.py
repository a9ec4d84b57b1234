"""Results in a planner's words, for the terminal, the page and the workbook."""
