"""Runs replications, here or on other processes and machines."""
