"""The process that the package runs in: Ctrl-C, forks and optional extras."""
