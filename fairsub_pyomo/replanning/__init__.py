"""Re-planning: what schedulers answered, and the plan that follows from it."""
