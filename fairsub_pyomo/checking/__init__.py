"""Re-scoring a plan from the schedule, and holding the bounds against it."""
