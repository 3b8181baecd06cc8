"""Text as rigs write it: long headers, headers that recur, footers, overflow marks and units."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from weldlife import InputError
from weldlife._fitting.files import read_tests
from weldlife._loads.history import assemble
from weldlife._tables import read_samples, samples

# Cells are parted by @, and {n} counts the blocks.
HEADERS = {
    "plain": "time@pull [kN]@lift\n",
    "MTS": "\nData Acquisition@@@Time:@{n}.5@Sec@2/3/2025 9:1{n}:01 AM\n"
    "Time@pull@lift\nSec@kN@mm\n",
    "LabVIEW": "Channels@2\nSamples@9@9\nDate@2025/02/03@2025/02/03\nTime@09:1{n}:01@09:1{n}:01\n"
    "Y_Unit_Label@kN@Volts\nX0@{n}@{n}\nDelta_X@1@1\n***End_of_Header***\n"
    "X_Value@pull@lift@Comment\n",
    "catman": "HBM_CATMAN_DATAFILE_40\n\n03.02.2025 09:1{n}\nCHANNELS: 3\n\n"
    "Time  1 - fast@pull@lift\n"
    "s@kN@µm/m\nT0 =03.02.25@T0 =03.02.25@T0 =03.02.25\nSerial 1@Serial 2@Serial 3\n\n",
    "boxed": "*" * 60 + "\n* run {n} *\n" + "*" * 60 + "\ntime@pull@lift\n[s]@[kN]@[-]\n",
}
FOOTERS = ["", "END\n", "\n27 samples written\n", "Samples:@27\nStopped 09:12, code 0\n", "*****\n",
           "Max@9@9\nMin@0@0\n", "Closed on 2025-02-03\nby user 7\nexit 0\n"]  # fmt: skip


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("loggers") / "run.dat"

    def read(text, reader=read_samples):
        path.write_text(text, encoding="utf-8")
        return reader(path)

    return read


def written(header, separator, mark, footer, blocks, length):
    values, text = np.arange(blocks * length) % 11 * 1.25 - 3, ""
    for i, value in enumerate(values):
        text += HEADERS[header].format(n=i // length % 10) if i % length == 0 else ""
        text += f"{i / 100:.2f}@{value:.2f}@{i}\n".replace(".", mark)
    return (text + footer).replace("@", separator), values.tolist()


@given(
    header=st.sampled_from(list(HEADERS)),
    marks=st.sampled_from(["\t.", "\t,", ";,", ",."]),
    footer=st.sampled_from(FOOTERS),
    blocks=st.integers(1, 3),
    length=st.sampled_from([12, 30]),
)
def test_any_header_may_recur_above_any_footer(load, header, marks, footer, blocks, length):
    text, values = written(header, *marks, footer, blocks, length)
    file = load(text)
    pull = file.find("pull")
    assert (file.values(pull).tolist(), file.units[pull]) == (values, "kN")
    assert len(file.warnings) == bool(footer)
    assert assemble({"pull": (file, pull)}).rate == 100


@pytest.mark.parametrize(("header", "marks"), [("MTS", "\t."), ("LabVIEW", ";,"), ("plain", " .")])
def test_reading_in_blocks_changes_nothing(load, monkeypatch, header, marks):
    monkeypatch.setattr("weldlife._tables.PIECE", 3000)
    monkeypatch.setattr(samples, "PIECE", 3000)
    monkeypatch.setattr(samples, "_TAIL", 1000)
    text, values = written(header, *marks, "END\n", 4, 500)
    file = load(text)
    assert (file.values(1).tolist(), len(file.warnings)) == (values, 1)
    lines = text.split("\n")
    assert [lines[line - 1].split(marks[0])[2] for line in file.lines] == list(
        map(str, range(2000))
    )
    lines[1300] = marks[0].join(["13", "****", "1"])
    with pytest.raises(InputError, match=r"line 1301 .* '\*{4}'"):
        load("\n".join(lines)).values(1)


@pytest.mark.parametrize("second", ["time,pull [N],lift", "time,lift,pull [kN]", "pause"])
def test_another_header_is_refused(load, second):
    with pytest.raises(InputError, match="line 4 begins with"):
        load(f"time,pull [kN],lift\n0,1,2\n1,2,3\n{second}\n2,3,4\n3,4,5\n")


@pytest.mark.parametrize(
    "mark",
    ["******", "***", "*" * 30, "######", "#NUM!", "OVER", "-OVER", "#OVF", "!!!!",
     "1.#INF", "9.9E37"]
)  # fmt: skip
def test_overflow_is_no_comment(load, mark):
    for form in ("{}", "{} 1.5", "1.5,{}", "{};1.5"):
        for row in (0, 3, 6) if len(mark) < 25 else (3,):
            cells = [mark if i == row else f"{i}.5" for i in range(7)]
            names = form.replace("1.5", "lift").format("pull")
            with pytest.raises(InputError, match=rf"line {row + 2}\b"):
                file = load("\n".join([names, *map(form.format, cells), ""]))
                file.values(file.find("pull"))


@pytest.mark.parametrize(
    ("header", "unit", "mention"),
    [
        ("pull [kN] (left),lift [N]", "kN", None),
        ("pullKN,lift [N]", "", "KN"),
        ("pull_kn_raw,lift [N]", "", "kn"),
        ("pull kN filtered,lift [N]", "", "kN"),
        ("pull_kN [N],lift", "N", "kN"),
        ("Forces in KN\npull,lift [N]", "", "KN"),
        ("lift,pull\nkN,", "", "kN"),
        ("pull [kN],lift\nN,N", "N", "kN"),
        ("Tyre at 32 psi\npull_KN_left [N],lift", "N", None),
        ("Tyre at 32 psi\npull,lift", "", None),
        ("Load cell 50kN\npull [N],lift", "N", None),
        ("Operator Dan, unknown rig\npull,lift [kN]", "", None),
    ],
)
def test_a_unit_is_applied_or_named(load, header, unit, mention):
    file = load(f"{header}\n1,2\n3,4\n")
    column = next(i for i, name in enumerate(file.names) if "pull" in name)
    warnings = file.unapplied_unit(column, "N")
    assert file.units[column] == unit
    assert [f"mentions {mention}." in text for text in warnings] == [True] * bool(mention)


def test_sparse_rows_at_the_ends_are_data(load):
    full = "B,200,1e5,8,60,4\n" * 3
    tests = load(
        f"id,stress,cycles,t,w,a\nA,300,2e4\n{full}C,100,3e6\n",
        lambda path: read_tests(path, "range"),
    )
    assert tests.stresses.tolist() == [300, 200, 200, 200, 100]
    with pytest.raises(InputError, match="line 4"):
        load("time,pull,lift\n0,1,2\n1,2,3\n2,lost,lost\n").values(1)


def test_a_setting_is_no_sample_beside_an_empty_column(load):
    assert load("12:30\nSamples;2\nX_Value;pull\n;-24\n;9\n").values(1).tolist() == [-24, 9]
    with pytest.raises(InputError, match="line 1 begins with 'rate'"):
        load("rate;800\n;-24\n;9\n;4\n")


def outcomes(load, name, failed, ran_out):
    rows = f"200,1.1e5,{failed}\n150,4.2e5,{failed}\n150,5.3e5,{failed}\n90,5.1e6,{ran_out}\n"
    return load(f"stress,cycles,{name}\n{rows}", lambda path: read_tests(path, "range"))


@pytest.mark.parametrize("name", ["result", "remark"])
@pytest.mark.parametrize(
    "words", ["non-failure", "without failure", "kein Bruch", "unbroken", "No crack", "DNF",
              "stopped without fracture", "run-out at 5e6", "sans rupture"]
)  # fmt: skip
def test_a_negated_failure_is_a_run_out(load, name, words):
    tests = outcomes(load, name, "failure at the weld toe", words)
    assert tests.runout.tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    ("name", "failed", "ran_out"),
    [
        ("result", "failure", "failure-free"),
        ("result", "failure", "failure: no"),
        ("result", "failure", "geen breuk"),
        ("result", "failure", "nie failure"),
        ("result", "failure", "failure?"),
        ("result", "failure", ""),
        ("result", "not a runout", "runout"),
        ("result", "no crack at toe but root failure", "runout"),
        ("cens", "1", "0"),
        ("delta", "1", "0"),
        ("DL", "", "x"),
    ],
)
def test_an_unclear_outcome_is_asked_for(load, name, failed, ran_out):
    with pytest.raises(InputError, match="runout"):
        outcomes(load, name, failed, ran_out)


@pytest.mark.parametrize(
    ("names", "levels"),
    [("level,Smax", (3, 2, 1)), ("load step,max stress", (10, 20, 30)), ("load,S max", (1, 2, 3)),
     ("stress concentration,Smax", (1.5, 2.2, 3.1))],
)  # fmt: skip
def test_a_level_is_no_stress(load, names, levels):
    rows = "".join(f"{level},{300 - 50 * i},{10**i}e4\n" for i, level in enumerate(levels))
    with pytest.raises(InputError, match="stress"):
        load(f"{names},cycles\n{rows}", lambda path: read_tests(path, "range"))


@pytest.mark.parametrize("seed", range(40))
def test_a_stated_unit_factor_or_offset_is_never_lost(load, seed):
    """Wherever the text stands, the numbers are as written and the text is named."""
    pick = random.Random(seed).choice
    text, said = pick(
        [("Forces in kN", "mentions kN"), ("Gain:@25", "factor of 25"),
         ("Zero offset = -7", "offset of -7"), ("Tare [N]@0@7", "offset of 7")]
    )  # fmt: skip
    separator, mark = pick(["\t.", "\t,", ";,", ",.", "|."])
    values = [pick(range(-9999, 9999)) / 4 for _ in range(12)]
    lines = ["time@lift@pull"]
    lines += [f"{i}@0.5@{value:.2f}".replace(".", mark) for i, value in enumerate(values)]
    place = pick([0, 6, len(lines)])
    lines.insert(place, pick(["# ", "// ", *[""] * 2 * (place != 6)]) + text)
    file = load("\n".join([*lines, ""]).replace("@", separator))
    found = file.unapplied_unit(2, "N") + file.unapplied_factor(2, None)
    found += file.unapplied_offset(2, None)
    assert file.values(file.find("pull")).tolist() == values
    assert any(f"line {place + 1} " in own and said in own for own in found)


def test_a_row_of_units_needs_no_names(load):
    assert load("[s],[kN]\n0,1.5\n1,2.5\n").units == ["s", "kN"]


def test_statistics_below_labelled_samples_are_no_samples(load):
    rows = "".join(f"lap {i // 2},{i}.5\n" for i in range(6))
    file = load(f"section,pull\n{rows}Max,5.5\nMin,0.5\nCount,6\n")
    assert file.values(file.find("pull")).tolist() == [i + 0.5 for i in range(6)]
    assert "footer" in file.warnings[0]


def test_a_comment_does_not_mark_run_outs(load):
    text = "stress,cycles\n200,2.1e5\n150,6.1e5\n110,1.5e6\n# run-outs\n90,5.1e6\n85,5.2e6\n"
    with pytest.raises(InputError, match=r"line 5: a comment .* no test is marked"):
        load(text, lambda path: read_tests(path, "range"))
