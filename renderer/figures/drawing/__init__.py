"""A sheet of panels, the marks on it, and how they become SVG or PNG. It knows nothing of any one figure."""
