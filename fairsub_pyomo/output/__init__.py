"""Writing files, so that no fault loses one or mixes two runs."""
