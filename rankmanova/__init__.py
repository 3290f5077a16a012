"""Nonparametric MANOVA in Mann-Whitney effects."""
