"""What a shell model does not show of a weld: its size, its penetration and its finish."""

import math
from dataclasses import dataclass, field
from typing import Literal

from .._base.arrays import Floats

UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class Seam:
    """Lengths in mm. `kind` is the joint's: T, cruciform, corner, butt, overlap, or another word.

    `penetration` lengthens each throat, and is infinite where it is full. `misalignment` is the
    offset of the plates, if the job gives it. `detail` has the job's own classes, by mode.
    `assumed` says in words what was taken for granted.
    """

    kind: str = UNKNOWN
    throat: float = 0.0
    throat_source: Literal["given", "modelled", "assumed"] = "assumed"
    penetration: float = math.inf
    sides: int = 1
    closed: bool = False
    misalignment: float | None = None
    treatment: tuple[str, ...] = ()
    detail: dict[str, tuple[str, ...]] = field(default_factory=dict)
    assumed: tuple[str, ...] = ()
    stitched: bool = False
    # From the line loads at the toe to those in the throat. A toe curls round a stitch's ends.
    spread: float = 1.0
    is_offset: bool = False  # the model passes the load through a one-sided throat, or is solid
    is_one_piece: bool = False  # its solids are joined behind its fillets too
    has_meshed_root: bool = False  # its stations in the throat have all the load; not of a lap

    @property
    def is_relieved(self) -> bool:
        return "stress-relieved" in self.treatment

    @property
    def toe_treatments(self) -> list[str]:
        return [each for each in self.treatment if each not in ("stress-relieved", "as-welded")]

    @property
    def is_eccentric(self) -> bool:
        """Whether a one-sided throat has to carry the moment of its own offset.

        A ring holds itself against that moment (EN 1993-1-8, 4.12), and the classes for a lap
        joint include it.
        """
        return not self.closed and self.kind != "overlap"

    def offset(self, thickness: Floats, throat: float) -> Floats:
        """The lever of a sheet's force about a one-sided throat, mm; see `throat_stress`.

        A ring relieves its throat of that moment. If the model has the throat's offset, the relief
        is in the sheet's own moment already. Solids of one piece lack it, and so err on the safe
        side: under a soft plate, a ring's root may keep most of that moment.
        """
        if self.kind == "overlap":
            return (throat + self.penetration - thickness) / 2
        return (thickness + throat - self.penetration) / 2 * (self.is_eccentric or self.is_offset)
