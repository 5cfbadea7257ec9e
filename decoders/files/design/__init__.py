"""Trackside design files: a table, ProRail's IMX or railML, each read into one `model.Design`."""
