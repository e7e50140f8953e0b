"""The request models, and the meshes that they describe."""
