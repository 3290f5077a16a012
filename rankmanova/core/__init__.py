"""Samples and hypotheses as arrays: what every method works on."""
