"""One reader for every table, in every form."""

import datetime
import math
import os
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support import cli, cli_json
from weldlife import InputError
from weldlife._base.text import MAX_FILE
from weldlife._damage.spectrum_files import choose_spectrum
from weldlife._fitting.files import read_tests, read_traverse
from weldlife._fracture.files import read_factors
from weldlife._tables import Signals, read_samples, read_table
from weldlife._tables.numbers import parse


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")

    def write(text, encoding="utf-8"):
        (folder / "table.csv").write_bytes(text.encode(encoding))
        return folder / "table.csv"

    return write


def spelt(value, decimal, group):
    return f"{value:,.2f}".translate({ord(","): group, ord("."): decimal})


@settings(max_examples=300)
@given(
    rows=st.integers(1, 4).flatmap(
        lambda n: st.lists(
            st.lists(st.integers(-(10**9), 10**9), min_size=n, max_size=n), min_size=2, max_size=6
        )
    ),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    marks=st.sampled_from(
        [(".", ""), (",", ""), (".", ","), (",", "."), (".", "'"), (",", "\xa0")]
    ),
    title=st.sampled_from(
        ["", "Prüfstand 5, left wheel\n\n", "# 2024-01-05; 800 Hz\n", "rate: 8\n"]
    ),
    units=st.sampled_from(["", "row", "{} [kN]", "{} (kN)", "{}_kN"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    upper=st.booleans(),
)
def test_any_form_gives_the_numbers_that_were_written(
    save, rows, separator, marks, title, units, end, encoding, upper
):
    def line(cells):
        return separator.join(f'"{c}"' if separator[0] == "," and "," in c else c for c in cells)

    values, names = np.array(rows) / 100, ["pull", "lift", "twist", "side"][: len(rows[0])]
    heads = [(units if "{" in units else "{}").format(n.upper() if upper else n) for n in names]
    lines = [line(heads), *[line(["kN"] * len(names))] * (units == "row")]
    lines += [line([spelt(x, *marks) for x in row]) for row in values]
    table = read_samples(save((title + "\n".join(lines)).replace("\n", end), encoding))
    columns = [table.find(name) for name in names]
    assert np.array([table.values(i) for i in columns]).T.tolist() == values.tolist()
    assert table.units == ["kN" if units else ""] * len(names)


@settings(max_examples=500)
@given(st.text("0123456789.+-eE_ ", max_size=7))
def test_plain_numbers_are_pythons(text):
    try:
        expected = math.nan if "_" in text else float(text)
    except ValueError:
        expected = math.nan
    if " " not in text and not text.endswith("-"):
        assert parse(text, ".") == pytest.approx(expected, rel=0, abs=0, nan_ok=True)


@settings(max_examples=400)
@given(st.text('0123456789.,;\t "\n\n#-e[]xkN|', max_size=40))
@example('a,"b\n1,2')
def test_any_text_is_read_or_refused(save, text):
    try:
        table = read_samples(save(text))
        columns = [table.values(i) for i in range(len(table.names))]
    except InputError as error:
        assert "table.csv" in str(error)
    else:
        assert np.isfinite(columns).all()


@pytest.mark.parametrize(
    ("text", "expected", "unit"),
    [
        ("time,force\n0.000,1.250\n1.000,2.500\n", [1.25, 2.5], ""),
        ("time\tforce\n1\t1.250\n2\t-2.500\n", [1.25, -2.5], ""),
        ("force\n1.250\n2.500\n", [1.25, 2.5], ""),
        ("time;force\n0,005;1,250\n0,010;2,500\n", [1.25, 2.5], ""),
        ("time;force\n0,5;1.250\n1;2.500\n", [1250, 2500], ""),
        ("time;force\n1.000;1,5\n2.000;2\n", [1.5, 2], ""),
        ('time,force\n0,150\n1,"7,200"\n', [150, 7200], ""),
        ("0,100\n1,250\n2,300\n", [100, 250, 300], ""),
        ("Rig 4\n0,100\n1,250\n2,300\n", [100, 250, 300], ""),
        ("# time,force\n5,100\n7,250\n", [100, 250], ""),
        ("10:00:00 -12,5\n10:00:01 0,25\n", [-12.5, 0.25], ""),
        ("2025-02-03 10:00:00 -0500,12\n2025-02-03 10:00:01 -0500,25\n", [12, 25], ""),
        ("1,05\n2,5\n", [1.05, 2.5], ""),
        ("force\n1 250\n4 000\n", [1250, 4000], ""),
        ("force\n1,250.5\n-300.25\n", [1250.5, -300.25], ""),
        ("time,force\n0,1 250.5\n1,2 000\n", [1250.5, 2000], ""),
        ("force, kN\n1,5\n2,5\n", [1.5, 2.5], "kN"),
        ("sep=;\ntime;force\n0;1,5\n1;(2,5)\n2;3-\n", [1.5, -2.5, -3], ""),
        ('time,"force\n[kN]"\n0,1\n1,2\n', [1, 2], "kN"),
        ("time,heat,speed,force\nh:m,K,rpm,kN\n0,1,1,1\n1,1,1,2\n", [1, 2], "kN"),
        ("s,kN\ntime,force\n0,1\n1,2\n", [1, 2], "kN"),
        ("time,force [kN]\n# left, front\n# 0,9\n0,1\n1,2\n", [1, 2], "kN"),
        ("time,force\n0,1 kN\n1,2 kN\n", [1, 2], "kN"),
        ("time,force in kN\n0,1\n1,2\n", [1, 2], "kN"),
        ("sample time   force\n0 1\n1 2\n", [1, 2], ""),
        ("| time | force |\n|---|---|\n| 0 | 1 |\n| 1 | 2 |\n", [1, 2], ""),
        ("```\ntime,force\n0,1\n1,2\nTotal,3\nMax,2\n```\n", [1, 2], ""),
        ("Channels,2\nRate,800\ntime,force\n0,1\n1,2\n", [1, 2], ""),
    ],
)
def test_forms(save, text, expected, unit):
    table = read_samples(save(text))
    column = table.find("force") if "force" in text else len(table.names) - 1
    assert (table.values(column).tolist(), table.units[column]) == (expected, unit)


FIXED = "time,force\n" + "".join(f"{i},{i}.125\n" for i in range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time\tforce\n0\t150\n1\t7.200\n", "line 3: 7.200.*`decimal`"),
        ("time;force\n0;1,5\n1;2.5\n", 'line 3.*decimal mark ","'),
        ("time,force\n0,1_000\n1,2\n", "line 2"),
        ("time;force\n0;1 2\n1;2\n", "line 2"),
        ("time,force\nrate,800\n0,1\n1,2\n", "line 2"),
        ("time,force\n0,1,4,5\n0,2,3,5\n", "2 names over rows of 4"),
        ("time,force\n0,1 kN\n1,2 kN\n2,5 N\n", "line 4"),
        ("time,force [N]\n0,1 kN\n1,2 kN\n", "headed N"),
        ("sample time force side\n0 1 2\n1 2 3\n", "no names"),
        ("time,force,side\n0,1,1\n1,2,1\n2,3", "truncated"),
        (FIXED[:-3], "truncated"),
        ("1," * 60000, "line of over"),
    ],
    ids=lambda value: value[:30],
)
def test_doubts_and_faults(save, text, message):
    with pytest.raises(InputError, match=message):
        table = read_samples(save(text))
        table.values(table.find("force"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("All loads in kN\ntime,force\n0,1\n1,2\n", "line 1 mentions kN"),
        ("id,force\n#1,5\n2,1\n3,2\n", "from line 2"),
        ("id,force\nA,1\nB,2\nAverage,1.5\n", "line 4 is taken for a total"),
    ],
)
def test_what_is_left_out_is_said(save, text, warning):
    table = read_table(save(text))
    assert table.values(1).tolist() == [1, 2]
    assert [warning in text for text in table.warnings + table.unapplied_unit(1)] == [True]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Längskraft", "cp1252"), ("Siła", "cp1250"), ("Сила", "cp1251"), ("荷重", "cp932"),
     ("载荷", "gbk"), ("하중", "cp949")],
)  # fmt: skip
def test_names_are_found_in_any_code_page(save, name, encoding):
    table = read_table(save(f"t;{name} [kN]\n0;1,5\n1;2\n", encoding))
    assert (table.values(table.find(name)).tolist(), table.units[1]) == ([1.5, 2], "kN")


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("  ", "."), ("\t", ",")])
def test_long_files_equal_the_cell_by_cell_reading(save, separator, mark):
    rows = np.random.default_rng(1).normal(0, 500, (9000, 5))
    body = ["@".join(f"{x:.5f}" for x in row).replace(".", mark) for row in rows]
    lines = [line.replace("@", separator) for line in ["Rig 4", "a@b@c@d@e [kN]", *body]]
    path = save("\n".join(lines))
    quick, full = read_samples(path), read_table(path)
    assert isinstance(quick, Signals)
    assert (quick.names, quick.units) == (full.names, full.units)
    assert quick.values(4).tolist() == full.values(4).tolist()
    lines[5000] = separator.join(["nan"] * 5)
    with pytest.raises(InputError, match="line 5001"):
        read_samples(save("\n".join(lines))).values(4)


def test_each_kind_of_table_has_its_own_traps(save):
    tests = "id;stress;cycles\n1.1;200;152.000\n1.2;160;420.000\n"
    with pytest.raises(InputError, match="--decimal"):
        read_tests(save(tests), "range")
    assert read_tests(save(tests), "range", decimal=",").cycles.tolist() == [152000, 420000]
    blocks = choose_spectrum(None, None, None, str(save("range [kN],n\n8,10\n4,90\nSum,100\n")))
    assert (blocks.counts.tolist(), blocks.peak_range, len(blocks.warnings)) == ([10, 90], 1, 2)
    assert read_traverse(save("x,HV,zone\n0,200,HAZ\n1,210,haz.\n"))[2] == ["HAZ", "HAZ"]
    factors = read_factors(save("a/S,F,F Bending\n0.1,1.2,1.1\n0.5,2.8,1.5\n"))
    assert factors.bending.tolist() == [1.1, 1.5]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_workbook(tmp_path):
    day = datetime.datetime(2024, 1, 5)
    rows = [["Rig 4"], [], ["day", "force"], [None, "kN"], [day, 1.251], [], [day, "2,5"], [day, 4]]
    path = workbook(tmp_path / "loads.xlsx", cover=[["Revision", 3]], data=rows)
    table = read_samples(path)
    assert (table.values(1).tolist(), table.units[1]) == ([1.251, 2.5, 4], "kN")
    workbook(path, a=rows, b=[["force"], [0], [7]])
    with pytest.raises(InputError, match=r"loads\.xlsx#a"):
        read_samples(path)
    assert cli_json("rainflow", f"{path}#B")["cycles"][0]["range"] == 7
    path.write_bytes(path.read_bytes()[:-300])
    with pytest.raises(InputError, match="truncated"):
        read_samples(path)


def test_workbook_formulas_need_their_results(tmp_path):
    path = workbook(tmp_path / "new.xlsx", data=[["force"], [1], ["=A2*3"], [2]])
    with pytest.raises(InputError, match="formulas without"):
        read_samples(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, text.replace(b"<v></v>", b"<v>3</v>"))
    assert read_samples(tmp_path / "saved.xlsx").values(0).tolist() == [1, 3, 2]


def test_limits_are_met_before_reading(tmp_path):
    for name, size, command in (("big.csv", MAX_FILE + 1, "rainflow"), ("job.toml", 2**24, "run")):
        (tmp_path / name).touch()
        os.truncate(tmp_path / name, size)
        result = cli(command, tmp_path / name)
        assert (result.exit_code, "larger than the limit" in result.stderr) == (2, True)
    assert "not a file" in cli("rainflow", tmp_path).stderr
