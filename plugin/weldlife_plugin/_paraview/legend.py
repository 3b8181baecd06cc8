"""Colour maps for the life arrays: logarithmic, with short life in red."""

from __future__ import annotations

from typing import Any

from .._legend import COLOURS, NOT_ASSESSED, ticks


def set_legends(shown: dict[str, dict[str, Any]]) -> None:
    from paraview import servermanager

    # On a remote server there is no client whose colours could be set.
    if not servermanager.ActiveConnection:
        return
    from paraview import simple

    for array, layer in shown.items():
        is_life, (low, high) = layer["survival"] is not None, layer["limits"]
        table = simple.GetColorTransferFunction(array)
        steps = [low + (high - low) * i / (len(COLOURS) - 1) for i in range(len(COLOURS))]
        table.AutomaticRescaleRangeMode = "Never"
        table.ColorSpace = "RGB"
        table.RGBPoints = [
            number
            for i, step in enumerate(steps)
            for number in (10.0**step if is_life else step, *COLOURS[i])
        ]
        table.UseLogScale = int(is_life)
        table.NanColor = NOT_ASSESSED
        table.ScalarRangeInitialized = 1.0
        for view in simple.GetRenderViews():
            _label(simple, table, view, array, layer)


def _label(simple: Any, table: Any, view: Any, array: str, layer: dict[str, Any]) -> None:
    manager = simple.servermanager.vtkSMTransferFunctionProxy
    is_new = manager.FindScalarBarRepresentation(table.SMProxy, view.SMProxy) is None
    bar, survival = simple.GetScalarBar(table, view), layer["survival"]
    if is_new:
        bar.Visibility = 0
        bar.ScalarBarLength = 0.6
    bar.Title = array
    bar.ComponentTitle = f"in duty cycles, {survival}% survival" if survival else ""
    marks = [value for value, _ in ticks(layer["limits"], bool(survival))]
    bar.UseCustomLabels = 1
    bar.CustomLabels = [10.0**value if survival else value for value in marks]
    bar.AutomaticLabelFormat = 0
    bar.LabelFormat = "%.5g"
    bar.AddRangeLabels = 0
