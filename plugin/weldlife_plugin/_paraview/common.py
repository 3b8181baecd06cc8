"""What the reader and the filter share."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringArray

from .._engine import Engine, WeldlifeError

# Field data of the reader's output: the job, its factors and its summary, as JSON.
RUN = "weldlife_run"


def ask_engine(algorithm: Any, *arguments: str | Path) -> dict[str, Any]:
    """Show the stages in ParaView's progress bar."""
    kept, stages = algorithm.GetProgressText(), []
    engine = Engine(*arguments)

    def progress(stage: str) -> None:
        if stage not in stages:
            stages.append(stage)
        algorithm.SetProgressText(f"weldlife: {stage}")
        # The number of stages is not known beforehand.
        algorithm.UpdateProgress(len(stages) / (len(stages) + 4))
        if algorithm.GetAbortExecute():
            engine.cancel()

    try:
        return engine.answer(progress)
    finally:
        algorithm.SetProgressText(kept)


@contextmanager
def reported(algorithm: Any) -> Iterator[Any]:
    """Give the output to fill. After an error it is empty, so that no earlier result stays."""
    output = algorithm.GetOutputDataObject(0)
    output.Initialize()
    try:
        yield output
    except WeldlifeError as error:
        output.Initialize()
        add_text(output, "weldlife_error", str(error))
        vtkOutputWindow.GetInstance().DisplayErrorText(f"weldlife: {error}\n")


def add_text(data: Any, name: str, text: str) -> None:
    array = vtkStringArray()
    array.SetName(name)
    array.InsertNextValue(text)
    data.GetFieldData().AddArray(array)


def run_of(data: Any) -> dict[str, Any]:
    array = data.GetFieldData().GetAbstractArray(RUN)
    if array is None:
        raise WeldlifeError("This filter needs a weldlife job as its input. Open a job.toml.")
    return json.loads(array.GetValue(0))
