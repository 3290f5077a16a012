"""Compiled inner loops. Private: each has a literal NumPy twin in the tests."""
