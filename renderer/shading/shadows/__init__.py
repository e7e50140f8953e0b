"""Shadow maps: where each lamp looks from, drawing them, and looking fragments up in them."""
