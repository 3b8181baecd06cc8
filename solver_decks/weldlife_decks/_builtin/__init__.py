"""Built-in models. Each only supplies faces, supports and load points to the one modeller."""

from .bracing import BRACING_CURVED, BRACING_STRAIGHT
from .builtin import Builtin
from .joints import LAP_JOINT, T_JOINT
from .trailing_arm import TRAILING_ARM

BUILTINS: dict[str, Builtin] = {
    "trailing-arm": TRAILING_ARM,
    "bracing-curved": BRACING_CURVED,
    "bracing-straight": BRACING_STRAIGHT,
    "t-joint": T_JOINT,
    "lap-joint": LAP_JOINT,
}
