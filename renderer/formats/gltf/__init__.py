"""glTF 2.0, as JSON with side files or as GLB."""
