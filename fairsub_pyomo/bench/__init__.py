"""The benchmark harness: sweep → cases → executor → records → report."""
