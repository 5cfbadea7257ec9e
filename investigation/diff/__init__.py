"""Regression monitoring: what differs between two periods, and when the trackside data changed."""
