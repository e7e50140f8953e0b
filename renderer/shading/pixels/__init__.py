"""From samples to fragments, and from shaded fragments to pixels and data buffers."""
