"""What surfaces are made of: materials, and the textures that vary them."""
