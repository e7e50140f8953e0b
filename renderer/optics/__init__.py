"""What a real camera adds to the pipeline's picture: a lens that distorts, and a photograph behind the scene.

Only a request that has one of them imports this.
"""
