"""The test on arrays: a sample, hypotheses and a procedure in; p-values and critical values out."""

from rankmanova.core.batch import batch_pvalues
from rankmanova.core.hypothesis import Hypothesis, factorial_contrasts
from rankmanova.core.inference import MaxT, critical_value, max_t, run_tests
from rankmanova.core.procedure import Procedure
from rankmanova.core.reliability import reliability_warnings
from rankmanova.core.sample import Sample

__all__ = [
    "Hypothesis",
    "MaxT",
    "Procedure",
    "Sample",
    "batch_pvalues",
    "critical_value",
    "factorial_contrasts",
    "max_t",
    "reliability_warnings",
    "run_tests",
]
