"""Solving many instances in one command, each as a job of its own."""
