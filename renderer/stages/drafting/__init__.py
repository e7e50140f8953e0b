"""What a technical drawing adds to the world: caps, the outlines of cuts, hatching and joints."""
