"""Each stage and lesson as a labelled figure. `catalogue.py` names them, and `drawing/` is what they are drawn with."""
