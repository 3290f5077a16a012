"""The smallest groups that reach a power, found by simulating the test."""
