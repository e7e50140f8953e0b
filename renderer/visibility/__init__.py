"""Hidden-surface algorithms: each turns the scene into a list of things to draw."""
