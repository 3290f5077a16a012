"""The tests that a study compares."""
