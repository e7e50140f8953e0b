"""Model files to meshes. `reading.read_model` is the way in."""
