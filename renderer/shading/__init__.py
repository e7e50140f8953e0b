"""From the samples of a tile to colours and data buffers."""
