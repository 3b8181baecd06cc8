"""What stands beside a record: small tables, columns of text, and rows that hold nothing."""

import numpy as np
import pytest

from weldlife._base.errors import Doubt, InputError
from weldlife._fitting.files import read_tests
from weldlife._loads.history import assemble
from weldlife._tables import read_samples

PULL = np.random.default_rng(1).normal(0, 5, 200).round(3)


def read(folder, above="time,pull\n", row="{t},{f}\n", below="", count=1, name="a.csv"):
    rows = "".join(row.format(t=i / 100, f=f) for i, f in enumerate(np.tile(PULL, count)))
    (folder / name).write_text(above + rows + below)
    return read_samples(folder / name)


@pytest.mark.parametrize(
    ("above", "below", "is_said"),
    [
        ("Width,Thickness\n48.0,3.0\n\ntime,pull\n", "", False),
        ("Results\nPeak,Width\nkN,mm\n5.9,48\n6.1,48\ntime,pull\n", "", False),
        ("time,pull\nMin,-14.2\nMax,13.9\n", "", False),
        ("time,pull\n200,200\n\n", "", True),
        ("time,pull\n", ",\n1.99,13.9\n0,-14.2\n", True),
        ("time,pull\n", "\nCycles,Duration\n9000,3.0\n", True),
    ],
)
def test_small_tables_are_no_part_of_it(tmp_path, above, below, is_said):
    file = read(tmp_path, above, below=below)
    assert file.values(file.find("pull")).tolist() == PULL.tolist()
    assert bool(file.warnings) == is_said


def test_samples_that_only_an_empty_line_sets_apart_are(tmp_path):
    file = read(tmp_path, "time,pull\n-1,70\n\n", below="\n9,80\n")
    assert file.values(1).tolist() == [70, *PULL, 80]
    assert read(tmp_path, "pull\n70\n\n", "{f}\n", "\n80\n").values(0).tolist() == [70, *PULL, 80]


def test_short_blocks_under_the_same_header_are(tmp_path):
    file = read(tmp_path, "time,pull\n-1,70\n\ntime,pull\n", below="\ntime,pull\n9,80\n")
    assert file.values(1).tolist() == [70, *PULL, 80]


@pytest.mark.parametrize("above", ["time,pull,\n", "time,pull,\ns,kN,mm\n"])
def test_a_last_column_needs_no_name(tmp_path, above):
    assert read(tmp_path, above, "{t},{f},1\n").names == ["time", "pull", ""]


def test_names_that_may_be_shifted_are_not_taken(tmp_path):
    with pytest.raises(InputError, match="3 columns have no names"):
        read(tmp_path, row="1,{t},{f}\n").find("pull")


@pytest.mark.parametrize(
    ("above", "row", "unit"),
    [
        ("time,pull,unit\n", "{t},{f},lbf\n", "lbf"),
        ("time,pull,note\n", "{t},{f},now in kN\n", "kN"),
        ("time,pull_kg\n", "{t},{f}\n", "kg"),
        ("# pull is in volts\ntime,pull\n", "{t},{f}\n", "volts"),
        ("Mass 1500 kg, supply 5 V\ntime,pull\n", "{t},{f}\n", None),
        ("time,pull,unit\n", "{t},{f},N\n", None),
    ],
)
def test_a_unit_in_any_text_stops_a_pass(tmp_path, above, row, unit):
    found = read(tmp_path, above, row).unapplied_unit(1, "N")
    assert [isinstance(text, Doubt) and f"mentions {unit}" in text for text in found] == [
        True
    ] * bool(unit)


def test_a_unit_that_changes_deep_in_a_long_file(tmp_path):
    rows = [f"{i},{i % 7}.5,{'kN' if i == 40_000 else 'N'}" for i in range(80_000)]
    (tmp_path / "a.csv").write_text("\n".join(["time,pull,unit", *rows, ""]))
    assert "mentions kN" in read_samples(tmp_path / "a.csv").unapplied_unit(1, "N")[0]


@pytest.mark.parametrize(("name", "is_said"), [("pull", True), ("pull [kN]", False)])
def test_a_calibration_is_open_only_without_a_unit(tmp_path, name, is_said):
    file = read(tmp_path, f"Calibration,1,1000\ntime,lift,{name}\n", "{t},0,{f}\n")
    assert bool(file.unapplied_factor(2, None)) == is_said
    assert not file.unapplied_factor(1, None) and not file.unapplied_factor(2, 1000)


def test_empty_rows_and_interleaved_channels(tmp_path):
    assert not read(tmp_path, row="{t},{f}\n\n").warnings
    rows = [",\n" if 50 <= i < 90 else f"{f},{f}\n" for i, f in enumerate(PULL)]
    (tmp_path / "a.csv").write_text("lift,pull\n" + "".join(rows))
    assert (
        "40 empty rows among its samples, from line 52"
        in read_samples(tmp_path / "a.csv").warnings[0]
    )
    long = read(tmp_path, "time,channel,value\n", "{t},lift,{f}\n{t},pull,7\n")
    assert isinstance(long.warnings[0], Doubt) and "column channel" in long.warnings[0]


def test_a_loggers_mark_for_a_missing_sample(tmp_path):
    warnings = assemble({"pull": (read(tmp_path, below="2,-9999\n2.01,1\n"), 1)}).warnings
    assert "exactly -9999 at 1 samples, from sample 201" in warnings[0]


def test_a_date_beside_a_count_since_1970(tmp_path):
    dated = read(tmp_path, row="2024-03-04T10:00:{t:05.2f}Z,{f}\n")
    counted = read(tmp_path, row="170954640{t:.2f},{f}\n", name="b.csv")
    history = assemble({"lift": (dated, 1), "pull": (counted, 1)})
    assert history.signals["lift"].tolist() == history.signals["pull"].tolist() == PULL.tolist()
    assert not history.warnings


@pytest.mark.parametrize(
    ("title", "words"),
    [
        ("The last two are run-outs", "speaks of run-outs"),
        ("Stress amplitudes; R = -1", "line 1 says amplitude"),
        ("Cycles in thousands", "may scale the cycles"),
        ("Constant amplitude tests", ""),
    ],
)
def test_the_title_of_a_table_of_tests(tmp_path, title, words):
    (tmp_path / "a.csv").write_text(f"{title}\nstress,cycles\n200,182\n160,410\n120,1050\n")
    said = " ".join(read_tests(tmp_path / "a.csv", "range").warnings)
    assert words in said and bool(said) == bool(words)
