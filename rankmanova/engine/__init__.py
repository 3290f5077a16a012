"""Runs a method: a sample, hypotheses and a procedure in; p-values and critical values out."""
