"""The kernels on a processor without wide vectors."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from rankmanova.core.projection import Projection
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.batch import batch_pvalues
values = np.random.default_rng(0).normal(size=(4, 30, 3)).round(1)
two = Projection.across_groups([1, -1], 3)
for method in ("wild", "groupwise", "permutation"):
    print(batch_pvalues(values, (13, 17), two, Procedure(method), seeds=range(4)))
"""


def test_a_generic_processor_gives_the_same_p_values(capsys):
    exec(SCRIPT, {})
    generic = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        env=os.environ | {"NUMBA_CPU_NAME": "generic"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert generic.stdout == capsys.readouterr().out
