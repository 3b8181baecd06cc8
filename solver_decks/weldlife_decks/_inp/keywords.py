"""Which CalculiX keywords weldlife passes on, drops or refuses."""

from difflib import get_close_matches

from .cards import Card


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


MESH = _words("NODE ELEMENT NSET ELSET")
LOADS = _words("BOUNDARY CLOAD DLOAD DSLOAD TEMPERATURE")
MODEL = _words(
    """AMPLITUDE BEAMGENERALSECTION BEAMSECTION CONDUCTIVITY COUPLING DAMPING DASHPOT DENSITY
    DISTRIBUTING DISTRIBUTINGCOUPLING DISTRIBUTION ELASTIC EQUATION EXPANSION INITIALCONDITIONS
    KINEMATIC MASS MATERIAL MEMBRANESECTION NODALTHICKNESS NORMAL ORIENTATION PHYSICALCONSTANTS
    RIGIDBODY SHELLSECTION SOLIDSECTION SPECIFICHEAT SPRING SURFACE TIE TRANSFORM"""
)
# None of these changes the result of a linear step.
DROPPED = _words(
    """CONTACTFILE CONTACTOUTPUT CONTACTPRINT CONTROLS ELEMENTOUTPUT ELFILE ELPRINT FACEPRINT
    HEADING NODEFILE NODEOUTPUT NODEPRINT OUTPUT PREPRINT SECTIONPRINT TIMEPOINTS"""
)
PROCEDURES = _words(
    """BUCKLE COMPLEXFREQUENCY COUPLEDTEMPERATURE-DISPLACEMENT DYNAMIC FREQUENCY GREEN HEATTRANSFER
    MODALDYNAMIC NOANALYSIS SENSITIVITY STATIC STEADYSTATEDYNAMICS
    UNCOUPLEDTEMPERATURE-DISPLACEMENT VISCO"""
)
_NONLINEAR = _words(
    """CHANGECONTACTTYPE CHANGEFRICTION CHANGEMATERIAL CHANGEPLASTIC CHANGESURFACEBEHAVIOR CLEARANCE
    CONTACTPAIR CREEP CYCLICHARDENING DEFORMATIONPLASTICITY FRICTION GAP HYPERELASTIC HYPERFOAM
    MODELCHANGE MOHRCOULOMB MPC PLASTIC PRE-TENSIONSECTION SURFACEBEHAVIOR SURFACEINTERACTION
    USERMATERIAL"""
)
_ACCEPTED = MESH | LOADS | MODEL | DROPPED | PROCEDURES | {"STEP", "ENDSTEP"}
SUPERPOSITION = "superposition of unit loads does not hold"


def is_output(card: Card) -> bool:
    return card.keyword in DROPPED or (card.keyword == "RESTART" and "READ" not in card.parameters)


def check_card(card: Card) -> None:
    """Refuse a card that ccx would skip, or that makes the model nonlinear."""
    nonlinear = (
        card.keyword in _NONLINEAR
        or (card.keyword == "SPRING" and "NONLINEAR" in card.parameters)
        or (card.keyword == "ELEMENT" and card.parameters.get("TYPE") == "GAPUNI")
        or (card.keyword == "INITIALCONDITIONS" and card.parameters.get("TYPE") != "TEMPERATURE")
    )
    if nonlinear:
        raise card.head.error(
            f"*{card.keyword} makes the model nonlinear or preloaded, so {SUPERPOSITION}. "
            "Use elastic materials, and *TIE or shared nodes in place of contact."
        )
    if card.keyword not in _ACCEPTED and not is_output(card):
        close = get_close_matches(card.keyword, sorted(_ACCEPTED), 1, cutoff=0.7)
        remedy = f"Did you mean *{close[0]}?" if close else "Remove it."
        raise card.head.error(f"*{card.keyword} is not a keyword of a linear static deck. {remedy}")
