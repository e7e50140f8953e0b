"""Point clouds from scanners and robots."""
