"""The criteria. Each is a module with a subclass of `Criterion`, and a line in this table."""

from .criterion import Criterion
from .sn import PlainSN
from .tello_castejon import TelloCastejon
from .volvo import Volvo

CRITERIA: dict[str, type[Criterion]] = {
    "sn": PlainSN,
    "tello-castejon": TelloCastejon,
    "volvo": Volvo,
}
