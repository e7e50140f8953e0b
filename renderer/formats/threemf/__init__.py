"""3MF: its core, and the materials and production extensions."""
