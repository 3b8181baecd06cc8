"""Which steel each element is made of."""

from dataclasses import replace

import numpy as np

from .._arrays import Floats, Ints, Texts
from .._curves.hardness import strength_from_hardness
from .._errors import InputError, suggest
from .._unit_stress import Steel
from .job import Job
from .schema import Band

_PLAIN = Steel("without a name")


def job_steels(job: Job) -> dict[str, Steel]:
    steels = {}
    for table in job.steels:
        with job.table("steel", table.name):
            strength = _taz_strength(table.taz_strength, table.taz_hardness)
        own = table.model_dump(exclude={"taz_hardness", "taz_strength"})
        steels[table.name] = Steel(**own, taz_strength=strength)
    return steels


def steel_named(steels: dict[str, Steel], name: str | None) -> Steel:
    if name is not None and name not in steels:
        raise InputError(f"there is no steel `{name}`. Add a [[steel]]. {suggest(name, steels)}")
    return steels[name] if name else _PLAIN


def _taz_strength(strength: float | None, hardness: float | None) -> float | None:
    if strength and hardness:
        raise InputError("give the TAZ a strength or a hardness, not both.")
    return strength_from_hardness(hardness) if hardness else strength


def in_band(steel: Steel, band: Band) -> Steel:
    return replace(
        steel,
        youngs_modulus=band.youngs_modulus or steel.youngs_modulus,
        taz_strength=_taz_strength(band.strength, band.hardness) or steel.taz_strength,
    )


def deck_steels(
    job: Job, material: Texts, modulus: Floats, poisson: Floats
) -> tuple[tuple[Steel, ...], Ints]:
    """A [[steel]] gives strengths to the material of its name. Elasticity stays the deck's."""
    names, first, index = np.unique(material, return_index=True, return_inverse=True)
    given = {name.replace(" ", "").upper(): steel for name, steel in job_steels(job).items()}
    for key, steel in given.items():
        if key not in names:
            raise InputError(
                f"{job.path}, steel {steel.name}: no shell of the deck has a material of that "
                f"name. {suggest(key, map(str, names))}"
            )
    steels = tuple(
        replace(
            given.get(name, Steel(name)),
            youngs_modulus=float(modulus[i]),
            poisson_ratio=float(poisson[i]),
        )
        for name, i in zip(map(str, names), first, strict=True)
    )
    return steels, index
