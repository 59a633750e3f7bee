"""Collision kernels [m3 s-1]. A kernel's further arguments are the keys of the same names."""

import inspect
from collections.abc import Callable

from parcelbin.constants import Array
from parcelbin.physics.kernels import brownian, gravity, solvable, turbulence

# Each of these holds the whole of collection by falling.
FALLING = (
    gravity.hall,
    gravity.hall_bott,
    gravity.long,
    gravity.long_bott,
    gravity.beard_grover,
    gravity.geometric,
    gravity.gravitational,
    turbulence.ayala,
)
_OTHERS = (
    solvable.golovin,
    solvable.constant,
    solvable.product,
    brownian.brownian,
    brownian.convective_brownian,
    brownian.van_der_waals,
    turbulence.turbulent_shear,
    turbulence.turbulent_inertia,
)
KERNELS: dict[str, Callable[..., Array]] = {
    kernel.__name__: kernel for kernel in (*FALLING, *_OTHERS)
}


def kernel_keys(name: str) -> list[str]:
    return list(inspect.signature(KERNELS[name]).parameters)[1:]
