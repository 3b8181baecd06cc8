"""Welds that cover only a part of their seam, as the job's stitches say."""

import numpy as np

from .._base.errors import ModelError
from .._base.spec import Stitch
from .._cad.seams import Seam


def stitched(name: str, seams: list[Seam], stitch: Stitch) -> list[Seam]:
    parts = []
    for seam in seams:
        if seam.kind == "crease":
            raise ModelError(
                f"weld {name}: its sheets are one body, so they cannot be parted between stitches. "
                "Export them as separate bodies, or remove `stitch`."
            )
        for low, high in np.add(stitch.spans(seam.length, seam.closed), seam.along[0]):
            parts.append(seam.between(low, high) if high - low < seam.length - 0.01 else seam)
    return parts
