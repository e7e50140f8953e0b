"""The geometric stages: world, camera, screen, clip and cull; and the edges that a style draws."""
