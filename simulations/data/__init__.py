"""The data sets of a scenario."""
