"""The first step: which files need reading, and their records framed and given ids."""
