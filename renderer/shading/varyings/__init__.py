"""What varies across a figure: set up once for each that shows in a tile, and interpolated for each fragment."""
