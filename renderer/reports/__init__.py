"""The stages of a pipeline as typed, JSON-ready answers."""
