"""Learning which equipment schedulers choose. Only training imports torch."""
