"""How a dataset is laid out on the disk."""
