"""Simulation studies of tests."""
