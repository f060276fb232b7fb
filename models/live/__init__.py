"""Joins components and observers to a run."""
