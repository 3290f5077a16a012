"""Read the machine code of the hot kernels for three generations of x86, and count its arithmetic.

    python benchmarks/vectorised.py

The code is compiled and never run, so any x86 machine can inspect all three. Exits 1 if a kernel's
innermost loops do not use the widest registers.
"""

import json
import os
import re
import subprocess
import sys
import tempfile

from timing import show

TARGETS = {"x86-64": "xmm", "haswell": "ymm", "znver4": "zmm"}  # SSE2, AVX2, AVX-512
_PACKED = re.compile(r"\s+v?((add|sub|mul|fn?m(add|sub)\d+)p[sd]|p(add|sub|mul|cmp)\w+)\s")
_SCALAR = re.compile(r"\s+v?(add|sub|mul|fn?m(add|sub)\d+)s[sd]\s")


def innermost_loops(assembly: str) -> list[str]:
    """The lines between a label and a jump back to it, where no other loop lies inside."""
    lines, labels, loops = assembly.splitlines(), {}, []
    for number, line in enumerate(lines):
        if line.endswith(":"):
            labels[line[:-1]] = number
        elif (jump := re.match(r"\s+j\w+\s+(\S+)", line)) and jump[1] in labels:
            loops.append((labels[jump[1]], number))
    inner = [(a, b) for a, b in loops if not any(a <= c and d < b for c, d in loops)]
    return [line for a, b in inner for line in lines[a:b]]


def count_arithmetic(register: str) -> dict[str, tuple[int, int]]:
    import numba
    import numpy as np

    from rankmanova.core.packing import pack
    from rankmanova.core.projection import Projection
    from rankmanova.core.sample import groups_of
    from rankmanova.kernels import counts, gram, multipliers, redraws, sign_tables, two_group_counts
    from rankmanova.kernels.arrays import Ordering

    def array(dimensions: int, dtype: str = "float64") -> np.ndarray:
        return np.zeros((1,) * dimensions, dtype)

    seed, groups, octets = np.uint64(0), groups_of(np.array([2, 2])), array(2, "uint8")
    ordering, forms = Ordering(*[array(2, "uint32")] * 2), pack([Projection.across_groups([1, -1], 1)])[1]
    scratch = array(1, "uint8"), array(2, "int32"), array(1, "uint32")
    split = array(2, "uint32"), array(3, "uint32")
    calls = {
        sign_tables.table_batch: (array(1, "float32"), octets, seed, 0, array(1)),
        multipliers.wild_batch: (array(2), groups, forms, 0, array(1), seed, 0),
        counts.draw_counts: (groups, seed, 0, scratch, octets),
        two_group_counts.fill_two_effects: (*split, octets, array(2, "uint16"), array(3)),
        redraws.fill_effects: (ordering, groups, None, octets, array(3)),
        gram.add_gram: (array(2), 0, 0, array(2)),
    }
    found = {}
    for kernel, arguments in calls.items():
        kernel.compile(tuple(map(numba.typeof, arguments)))
        lines = innermost_loops(kernel.inspect_asm(kernel.signatures[0]))
        packed = sum(bool(_PACKED.match(line)) and register in line for line in lines)
        found[kernel.__name__] = packed, sum(bool(_SCALAR.match(line)) for line in lines)
    return found


def inspect(target: str) -> dict[str, list[int]]:
    with tempfile.TemporaryDirectory() as fresh:  # Numba shows no code that came from its cache
        settings = {"NUMBA_CPU_NAME": target, "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": fresh}
        return json.loads(
            subprocess.check_output([sys.executable, __file__, target], env=os.environ | settings)
        )


if __name__ == "__main__" and len(sys.argv) > 1:
    print(json.dumps(count_arithmetic(TARGETS[sys.argv[1]])))
elif __name__ == "__main__":
    columns = [inspect(target) for target in TARGETS]
    rows = [[name, *("{} / {}".format(*column[name]) for column in columns)] for name in columns[0]]
    header = ["Kernel", *(f"{target}, {register}" for target, register in TARGETS.items())]
    show("Vector / scalar floating-point instructions in innermost loops", header, rows)
    sys.exit(any(packed == 0 for column in columns for packed, _ in column.values()))
