"""The contests, each whole in its own package, and the file formats that they share."""
