"""A study and its scenarios as frozen values."""
