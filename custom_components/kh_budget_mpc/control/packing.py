"""Arrays as compact JSON values. JSON has no NaN, and a hub's flash memory wears."""

from __future__ import annotations

import base64
import math
from typing import Any

import numpy as np

from .units import Array


def pack(values: Array, dtype: str = "<f8") -> dict[str, Any]:
    """The array's bytes in base 64, with its shape and type."""
    data = base64.b64encode(np.ascontiguousarray(values, dtype=dtype).tobytes()).decode()
    return {"shape": list(values.shape), "dtype": dtype, "data": data}


def unpack(stored: dict[str, Any]) -> Array:
    """The inverse of `pack`."""
    flat = np.frombuffer(base64.b64decode(stored["data"], validate=True), dtype=stored["dtype"])
    return flat.astype(np.float64).reshape(stored["shape"])


def finite(value: Any) -> float:
    """A stored number, refused unless it is finite."""
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{value!r} is not a finite number")
    return number
