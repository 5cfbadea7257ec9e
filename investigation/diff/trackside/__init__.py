"""What changed in the trackside data, by balise and by radio."""
