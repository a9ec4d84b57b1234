"""The network, a plan, and their balance and burden, as integer arrays."""
