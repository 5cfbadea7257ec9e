"""The stored editions of the trackside design: which there are, and how two of them differ."""
