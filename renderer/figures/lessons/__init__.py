"""Figures of the lessons, drawn from a question and its answer."""
