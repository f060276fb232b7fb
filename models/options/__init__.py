"""What makes a waiting line real. Each option is a part, attached only to the stations that use it."""
