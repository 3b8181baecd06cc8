"""National Instruments TDMS files, through npTDMS."""

from pathlib import Path

from .._tables import Signals
from .binary import damaged, library, require_channels


def read_tdms(path: Path) -> Signals:
    """Every channel of numbers, scaled. A name that recurs is given as group/channel."""
    with library("nptdms", path) as nptdms, path.open("rb") as stream:
        file = nptdms.TdmsFile.read(stream)
        if file.file_status.incomplete_final_segment:
            raise damaged(path, "its last segment is incomplete")
        channels = [channel for group in file.groups() for channel in group.channels()]
        channels = [own for own in channels if len(own) and own.dtype.kind in "iuf"]
        signals = [channel[:] for channel in channels]
    plain = [channel.name for channel in channels]
    require_channels(path, plain)
    return Signals(
        path,
        [f"{c.group_name}/{c.name}" if plain.count(c.name) > 1 else c.name for c in channels],
        [str(channel.properties.get("unit_string", "")) for channel in channels],
        signals,
        intervals=[channel.properties.get("wf_increment") for channel in channels],
    )
