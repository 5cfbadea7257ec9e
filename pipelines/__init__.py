"""Beam transforms, the batch and streaming graphs, and runner set-up."""
