"""Meshing a drawing in a process of its own, through the cache.

The geometry kernel can crash on bad files and prints as it pleases, and a caller may have a
gmsh session of its own. A child process keeps all that apart.
"""

import gc
import json
import os
import pickle
import re
import subprocess
import sys
import tempfile
from dataclasses import fields, replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import numpy as np

from .._base.cache import Arrays, cached
from .._base.child import ONE_THREAD, child_environment, serve_command
from .._base.errors import ModelError, SolveError
from .._base.scripts import announce_commands, inspect_script
from .._base.spec import CAD_SUFFIXES, Drawing
from .._base.watchdog import watched
from .._mesh.junctions import Junction
from .._mesh.topology import Topology
from .._mesh.welded import Body, Filling, Sketch, WeldedMesh

_COLUMNS = ("thickness", "face", "part", "weld", "band", "toes", "stiffness", "offset", "ending")
_NODE_SETS = ("named_nodes", "rigid")
_SHORTAGE = rb"MemoryError|bad_alloc|failed to map segment|No space left|File too large|quota"
_MAX_FILE = 1_000_000_000
_Work = Literal["mesh", "survey", "solids"]


def mesh_drawing(drawing: Drawing) -> WeldedMesh:
    """The mesh to solve."""
    compute = partial(_in_child, drawing, "mesh")
    if _is_self_contained(drawing):
        return _from_arrays(cached("mesh", _fingerprint(drawing), compute)[0])
    return _from_arrays(compute())


def survey_drawing(drawing: Drawing) -> WeldedMesh:
    """The faces and welds, on a mesh that only serves for a picture. Needs no thicknesses."""
    return _from_arrays(_in_child(drawing, "survey"))


def solid_faces_of(path: Path) -> Arrays:
    """As `solid_faces`; nothing for a finished mesh."""
    return _in_child(Drawing(path, ()), "solids") if path.suffix.lower() in CAD_SUFFIXES else {}


def _is_self_contained(drawing: Drawing) -> bool:
    """Whether the source reads no other file, whose changes the cache would miss."""
    source = drawing.source
    if not isinstance(source, Path):
        return True
    if source.suffix.lower() == ".geo":
        return not inspect_script(source).reads
    if source.suffix.lower() in (".step", ".stp"):  # an assembly may keep its parts in other files
        return b"DOCUMENT_FILE" not in _content(source)
    return source.suffix.lower() in (*CAD_SUFFIXES, ".msh", ".med", ".vtu")


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > _MAX_FILE or not path.is_file():
            raise ModelError(f"{path} is not a file of up to 1 GB. Correct the geometry's path.")
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"{path}: {error.strerror}. Correct the geometry's path.") from None


def _fingerprint(drawing: Drawing) -> bytes:
    source = drawing.source
    if isinstance(source, Path):
        own = _content(source) + source.suffix.encode()
    else:
        assert isinstance(source, partial)
        own = repr((source.func.__module__, source.func.__name__, source.args)).encode()
    code = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    return own + repr(replace(drawing, source=Path())).encode() + version("gmsh").encode() + code


def _in_child(drawing: Drawing, work: _Work) -> Arrays:
    name = drawing.source if isinstance(drawing.source, Path) else "the built-in model"
    if isinstance(drawing.source, Path):
        _content(drawing.source)
        announce_commands(drawing.source)
    with tempfile.TemporaryDirectory(prefix="weldlife-") as folder:
        answer = Path(folder) / "answer"
        with watched(
            serve_command(__name__),
            Path(folder),
            env=child_environment() | ONE_THREAD,
            **dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE),
        ) as child:
            printed = child.communicate(pickle.dumps((drawing, work, answer)))[1]
        if child.returncode:
            last = printed.decode(errors="replace").strip().rpartition("\n")[2]
            if child.returncode == -9 or re.search(_SHORTAGE, printed):
                raise SolveError(
                    f"{name}: the mesher was killed, or lacked memory or disk space. Free some, "
                    "or use a coarser mesh.",
                    killed=True,
                )
            raise ModelError(
                f"{name}: meshing failed ({last or f'exit status {child.returncode}'}). Look for "
                "slivers and overlapping faces, and export the geometry again."
            )
        result: Arrays | Exception = pickle.loads(answer.read_bytes())
    if isinstance(result, Exception):
        raise result
    return result


def serve() -> None:
    """The child's side."""
    gc.disable()  # it is short-lived
    drawing, work, answer = pickle.load(sys.stdin.buffer)
    result: Arrays | Exception
    try:
        result = _do(drawing, work)
    except (ModelError, SolveError) as error:
        result = error
    answer.write_bytes(pickle.dumps(result))
    # Taking a million objects down in order would only cost time.
    os._exit(0)


def _do(drawing: Drawing, work: _Work) -> Arrays:
    if not drawing.is_cad:
        from .._cad.mesh_file import read_mesh

        return _to_arrays(read_mesh(drawing))
    try:
        from .._cad.surfaces import solid_faces
        from . import build
        from .solids.build import model_solids
    except OSError as error:
        raise SolveError(
            f"gmsh does not load ({error}). `weldlife doctor` has the remedy."
        ) from None
    if work == "solids" and isinstance(drawing.source, Path):
        return solid_faces(drawing.source)
    if drawing.in_solids:
        return _to_arrays(model_solids(drawing, filled=work == "mesh"))
    return _to_arrays(build.model_welds(drawing) if work == "mesh" else build.survey(drawing))


def _to_arrays(mesh: WeldedMesh) -> Arrays:
    sketch = {field.name: getattr(mesh.sketch, field.name) for field in fields(Sketch)}
    sketch["junctions"] = [vars(junction) for junction in mesh.sketch.junctions]
    sketch["bodies"] = [vars(body) for body in mesh.sketch.bodies]
    rest = {"sketch": sketch, "warnings": mesh.warnings}
    rest |= {name: getattr(mesh, name) for name in _NODE_SETS}
    return {
        "points": mesh.topology.points,
        "connectivity": mesh.topology.connectivity,
        "rest": np.array(json.dumps(rest, default=np.ndarray.tolist).encode()),
        **{name: getattr(mesh, name) for name in _COLUMNS},
        **{f"filling_{k}": v for k, v in (vars(mesh.filling) if mesh.filling else {}).items()},
    }


def _from_arrays(arrays: Arrays) -> WeldedMesh:
    rest: dict[str, Any] = json.loads(arrays["rest"].item())
    sketch = rest["sketch"]
    sketch["face_spots"] = list(np.array(sketch["face_spots"]))
    sketch["junctions"] = [
        Junction(**{**each, "segments": np.array(each["segments"])}) for each in sketch["junctions"]
    ]
    sketch["bodies"] = [Body(**each) for each in sketch["bodies"]]
    sets: dict[str, Any] = {
        key: {name: np.array(nodes, dtype=np.int64) for name, nodes in rest[key].items()}
        for key in _NODE_SETS
    }
    columns: dict[str, Any] = {name: arrays[name] for name in _COLUMNS}
    filling: dict[str, Any] = {f.name: arrays.get(f"filling_{f.name}") for f in fields(Filling)}
    return WeldedMesh(
        Topology(arrays["points"], arrays["connectivity"]),
        **columns,
        **sets,
        sketch=Sketch(**sketch),
        warnings=rest["warnings"],
        filling=Filling(**filling) if "filling_tied" in arrays else None,
    )
