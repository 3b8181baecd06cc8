"""Zeros and other numbers that stand for missing samples."""

import numpy as np

from .._base.arrays import Floats

# Samples: fewer are a list of load states, or a load that passes through zero.
_RECORDING = 30
_MARKS = (999.25, 9999, 99999, 999999)


def dropout_warning(name: str, signal: Floats) -> list[str]:
    """Of a recording that jumps to or from a long stretch of exact zeros."""
    is_zero = signal == 0
    bounds = np.flatnonzero(np.diff(is_zero, prepend=False, append=False)).reshape(-1, 2)
    if not len(bounds) or np.sum(~is_zero) < _RECORDING:
        return []
    first, end = bounds[np.diff(bounds).argmax()].tolist()
    sides = [own for own in (signal[:first][::-1], signal[end:]) if len(own) >= _RECORDING]
    # Held loads, as in a list of load states, are no recording.
    is_moving = np.mean(np.diff(signal[~is_zero]) != 0) > 0.5
    jumps = any(abs(own[0]) > 1.5 * np.abs(np.diff(own[:10])).max() for own in sides)
    if end - first < max(_RECORDING, 0.02 * len(signal)) or not (is_moving and jumps):
        return []
    return [
        f"{name} is exactly zero from sample {first + 1} to {end}, "
        f"{(end - first) / len(signal):.0%} of the record, with a jump at its edge. If that is a "
        "dropout or an unfilled buffer, the life is too long: cut it out."
    ]


def mark_warning(name: str, signal: Floats) -> list[str]:
    """Of a recording whose extreme is a number that loggers write for a missing sample."""
    if len(signal) < _RECORDING:
        return []
    return [
        f"{name} is exactly {mark:g} at {np.sum(signal == mark)} samples, from sample "
        f"{np.argmax(signal == mark) + 1}. If that marks missing ones, cut them out."
        for mark in (signal.min(), signal.max())
        if abs(mark) in _MARKS
    ]
