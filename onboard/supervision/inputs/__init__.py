"""Train data, national values and track description, from the decoded tables or the user, as the kernel takes them."""
