"""Carrying a plan out: what to do first, what part of it achieves, and who does what."""
