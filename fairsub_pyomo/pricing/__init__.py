"""The candidates for change, and the prices that bound the problem and choose its core."""
