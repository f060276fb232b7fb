"""Other levels at which to look at a network, without copying or changing it."""
