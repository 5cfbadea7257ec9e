"""From a file to framed records: archives, then a container, an RBC log or a capture."""
