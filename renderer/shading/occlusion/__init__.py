"""Ambient occlusion: how much of its surroundings each point of the picture can see.

It is worked out on the screen, so its cost follows the picture's size and not the scene's. `maps` draws two depth
maps, `horizons` searches them round each texel, `smoothing` evens out the result, and `lookup` hands it to the
fragments.
"""
