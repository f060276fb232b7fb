"""Stations joined into networks, and the plans that customers follow through them."""
