"""The geometric stages: world, camera, clip and cull."""
