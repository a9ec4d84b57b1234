"""The worker processes in which models are built and solved, and the guard that ends them."""
