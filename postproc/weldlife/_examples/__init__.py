"""Ready jobs. Each is a .toml file here, whose first line describes it."""

from collections.abc import Callable
from pathlib import Path

from .._errors import InputError, suggest


def _road() -> str:
    from .synthetic_road import synthetic_road

    return synthetic_road()


_EXTRA_FILES: dict[str, dict[str, Callable[[], str]]] = {
    "trailing-arm": {"synthetic_road.csv": _road}
}


def _jobs() -> dict[str, str]:
    paths = sorted(Path(__file__).parent.glob("*.toml"))
    return {path.stem: path.read_text(encoding="utf-8") for path in paths}


def descriptions() -> dict[str, str]:
    return {name: text.partition("\n")[0].lstrip("# ") for name, text in _jobs().items()}


def write_example(name: str, folder: Path) -> list[Path]:
    """The files written, the job first. Files that the user has changed are left alone."""
    jobs = _jobs()
    if name not in jobs:
        raise InputError(f"there is no example `{name}`. {suggest(name, jobs)}")
    files = {folder / "job.toml": jobs[name]}
    files |= {folder / file: make() for file, make in _EXTRA_FILES.get(name, {}).items()}
    try:
        for path, text in files.items():
            if path.exists() and path.read_bytes() != text.encode():
                raise InputError(f"{path} exists and differs. Choose another folder, or remove it.")
        folder.mkdir(parents=True, exist_ok=True)
        for path, text in files.items():
            path.write_bytes(text.encode())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Choose another folder.") from None
    return list(files)
