"""Labels for a picture: where each object shows, and where it would show alone."""
