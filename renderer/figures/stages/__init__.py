"""Figures of a scene, drawn from the arrays that the stages report."""
