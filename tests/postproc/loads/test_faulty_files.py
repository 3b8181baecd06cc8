"""Whole jobs on files that once gave a wrong life, or were refused though sound.

The lives are those of the same loads in a plain table, which `test_the_reference_by_hand` checks.
"""

import shutil
from pathlib import Path

import numpy as np
import pytest
import rainflow

import weldlife
from support import besides_density, cli, cli_json, edit
from weldlife import InputError

CASES = Path(__file__).with_name("cases")
BY_NUMBER = "\ncolumns = { pull = 2, lift = 3 }"


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    return shutil.copytree(CASES, tmp_path_factory.mktemp("files") / "cases")


def run(cases, history, top=""):
    file, _, more = history.partition("\n")
    given = file if "{" in file else f'"{file}"'
    text = (cases / "reference.toml").read_text().replace('"reference.csv"', f"{given}\n{more}")
    (cases / "job.toml").write_text(f"{top}\n{text}")
    results = weldlife.run(cases / "job.toml")
    warnings = [text for text in besides_density(results) if not text.startswith("code: ")]
    return results["assessments"]["code"]["life"]["95"], warnings, results


def test_the_reference_by_hand(cases):
    loads = np.loadtxt(cases / "reference.csv", delimiter=",", skiprows=1)
    life, warnings, results = run(cases, "reference.csv")
    entry = results["assessments"]["code"]
    cycles = sum(count for _, count in rainflow.count_cycles(loads[:, 1]))
    stress_range = entry["stress_max"] - entry["stress_min"]
    assert (cycles, warnings) == (pytest.approx(10, abs=0.5), [])
    assert life == pytest.approx(2e6 * (90 / stress_range) ** 3 / (10 * 1000))
    assert results["events"]["road"]["time"] == {"rate": 100, "start": 0, "duration": 1.99}


@pytest.mark.parametrize(
    ("history", "life", "warning"),
    [
        ("start_aligned.csv", 47.3, None),
        ("start_mdf.mf4", 47.3, "lift runs from 0.1 to 2.09 s"),
        ('{ pull = "start_pull.dac", lift = "start_lift.dac" }', 47.3, "from 0.1 to 1.99 s"),
        ("reference.csv\nwindow = [0.1, 1.99]", 47.3, None),
        ("mdf_jitter.mf4", 43.2, None),
        ("gap_csv.csv", 108, "line 42 (data row 41): time has a gap from 0.39 to 1.6 s. 60%"),
        ("gap_csv.csv\nwindow = [1.6, 1.99]", 216, None),
        ("time_unsorted.csv\ntime = false", 432, None),
        ("rpc_last_fill.rsp", 540.7, None),
        ("rpc_zero_fill.rsp", 185.4, "zero fill, give the event `window = [0, 5.99]`"),
        ("rpc_zero_fill.rsp\nwindow = [0, 5.99]", 540.7, None),
        ("mdf_unit.mf4", 43.2, None),
        ("unit_one_missed.csv" + BY_NUMBER, 43.2, None),
        ("unit_upper.csv\nscale = 1000" + BY_NUMBER, 43.2, None),
        ("mdf_unfinalised.mf4", 43.2, None),
        ("catman.asc", 43.2, None),
        ("labview.lvm", 43.2, None),
        ("footer_text.out", 43.2, "line 203 is taken for a total or a footer"),
        ("tdms_open_segment.tdms", 43.2, "its last segment is open"),
    ],
)
def test_lives_and_warnings(cases, history, life, warning):
    found, warnings, _ = run(cases, history)
    assert found == pytest.approx(life, rel=1e-3)
    assert [warning in text for text in warnings] == [True] * bool(warning)
    for path in CASES.glob("*.mf4"):
        assert (cases / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("history", "message"),
    [
        ("tdms_scale.tdms", "channel pull .* PieceWisePolynomial"),
        ("mdf_all_invalid.mf4", "pull is flagged as invalid throughout"),
        ("time_unsorted.csv", "line 12 .* runs backwards, from 1.95 to 0.14 s"),
        ('{ pull = "rates_pull.csv", lift = "rates_lift.csv" }', "steps of 0.01 s.* of 0.02 s"),
        ('overflow_stars.txt\nunloaded = ["lift"]', r"line 6 .* is '\*{6}'"),
        ("reference.csv\nrate = 200", "`rate` is 200 Hz.* steps of 0.01 s"),
        ("reference.csv\nwindow = [2, 1]", "must rise"),
        ("reference.csv\nwindow = [5, 6]", "runs from 0 to 1.99 s"),
    ],
)
def test_refusals(cases, history, message):
    with pytest.raises(InputError, match=message):
        run(cases, history)


@pytest.mark.parametrize(
    ("history", "warning"),
    [
        ("unit_upper.csv" + BY_NUMBER, "its name mentions KN"),
        ("unit_cell_format.xlsx", "its cells' format mentions kN"),
        ("unit_sign_flip.csv\nscale = -1", "is in klbf"),
        ("unit_sign_flip.csv\nscale = 1.2", "is in klbf"),
    ],
)
def test_a_lost_unit_is_no_pass(cases, history, warning):
    _, warnings, results = run(cases, history, top="required_life = 1000")
    assert sum(warning in text for text in warnings) == 2
    assert "MPa, too small to be meant" in warnings[-1]
    assert results["verdict"] == "not shown"


def test_one_faint_history_among_sound_events(cases):
    (cases / "kilo.csv").write_text("pull,lift\n0,0\n7.2,0.15\n")
    second = '\n[[event]]\nname = "kerb"\nhistory = "kilo.csv"'
    (warning,) = run(cases, "reference.csv" + second)[1]
    assert warning.startswith("event kerb: its peak stress is only")
    edit(cases / "kilo.csv", "pull,lift", "pull [N],lift [N]")
    assert run(cases, "reference.csv" + second)[1] == []


def test_fit_asks_what_it_cannot_know(cases):
    def fit(name, *more):
        return "fit", cases / f"fit_{name}.csv", "--stress", "range", *more

    for call in (fit("negation"), fit("censor", "--column", "fracture=censor")):
        assert cli_json(*call)["slope"] == pytest.approx(3.097, abs=1e-3)
    assert "censor may mark run-outs" in cli(*fit("censor")).stderr
    assert "stress_max may be the stress" in cli(*fit("level_number")).stderr
    chosen = cli_json(*fit("level_number", "--column", "stress=stress_max"))
    _, stress, cycles = np.loadtxt(cases / "fit_level_number.csv", delimiter=",", skiprows=1).T
    assert chosen["slope"] == pytest.approx(-np.polyfit(np.log(stress), np.log(cycles), 1)[0])


def test_a_stated_offset_is_no_pass_until_it_is_given(cases):
    rows = (cases / "reference.csv").read_text().partition("\n")[2]
    (cases / "zero.csv").write_text(f"Offset,0.5,0\ntime,pull [N],lift [N]\n{rows}")
    _, warnings, results = run(cases, "zero.csv", top="required_life = 1")
    assert "line 1 states an offset of 0.5" in warnings[0]
    assert results["verdict"] == "not shown"
    assert run(cases, "zero.csv\noffset = { pull = -0.5 }")[1] == []
