"""Pictures as vectors, and several views on one page. `output/svg.py` writes them down."""
