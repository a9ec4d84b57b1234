"""The trade-off between few changes and fair ones: a portfolio of plans."""
