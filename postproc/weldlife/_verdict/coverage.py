"""What a job's criteria, taken together, leave unjudged."""

from collections.abc import Sequence

from .._criteria.criterion import AnyAssessment, Doubt


def coverage_warnings(
    results: Sequence[AnyAssessment], has_welds: bool, has_unread_solids: bool
) -> list[str]:
    warnings = []
    # Where the job requires anything, only what is required can show that the welds last.
    results = [each for each in results if "verdict" in each.extra] or results
    parent = {each.criterion for each in results} & {"dang-van", "base-material"}
    if has_welds and all(each.criterion in parent for each in results):
        warnings.append(
            "the welds are judged by Dang Van alone. It is a criterion for the parent metal, and "
            "can pass a weld that fails. Add a weld method, such as `code`."
            if "dang-van" in parent
            else "`base-material` does not assess the welds, which mostly fail first. Add a weld "
            "method, such as `code`."
        )
    if parent and has_unread_solids:
        warnings.append(
            "the deck's solids are of a type without surface stress, and only its shells "
            "are assessed. Use C3D10 or C3D20R."
        )
    return list(map(Doubt, warnings))
