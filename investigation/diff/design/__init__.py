"""The trackside changes that trains saw, held against the editions of the design."""
