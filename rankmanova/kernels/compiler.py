"""How kernels are compiled. Nothing here changes Numba for anyone else's code."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NoReturn

import numba

from rankmanova.errors import InputError
from rankmanova.kernels.machine_code import KernelCache

_njit: Any = numba.njit  # its type hints omit options that it documents or passes on


def kernel(function: Callable[..., Any], _nrt: bool = True) -> Any:
    """Compile on first call, without the GIL, and keep the result on disk where that is possible."""
    compiled = _njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=_nrt)
    if compiled is function:
        return _refusing(function)
    compiled._cache = KernelCache(function)
    return compiled


def in_place(function: Callable[..., Any]) -> Any:
    """A kernel that allocates nothing, and so is spared the atomic reference counts of its arrays."""
    return kernel(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """A step of a kernel, merged into it so that vectors stay in registers. Python cannot call it."""
    return _njit(
        function,
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )


def _refusing(function: Callable[..., Any]) -> Callable[..., NoReturn]:
    """Vector instructions have no meaning in plain Python, so a kernel cannot run uncompiled."""

    @wraps(function)
    def refuse(*_given: Any, **_named: Any) -> NoReturn:
        raise InputError("rankmanova needs Numba's compiler, which NUMBA_DISABLE_JIT turns off. Unset it.")

    return refuse
