"""The machinery under the stages: what a run is made of, and the two ways of running it."""
