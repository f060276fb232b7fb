"""Taking a model through time: to its end at once, or a stretch at a time."""
