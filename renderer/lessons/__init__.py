"""Single steps of the pipeline on the user's own numbers, with no scene: each module is a question and its answer."""
