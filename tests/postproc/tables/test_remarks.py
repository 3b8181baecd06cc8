"""Units, factors and marks that stand beside the numbers are applied or named."""

from functools import partial

import numpy as np
import pytest
import scipy.io

from weldlife import InputError
from weldlife._base.errors import Doubt
from weldlife._fitting.files import read_tests
from weldlife._loads.formats import read_history

ROWS = "0,1,2\n1,3,4\n2,5,6\n"
TESTS = "200,1.1e5\n150,4.2e5\n90,{}\n"


@pytest.fixture
def save(tmp_path):
    def write(text):
        (tmp_path / "run.csv").write_text(text, encoding="utf-8")
        return tmp_path / "run.csv"

    return write


def doubts(file, column, scale=None):
    found = file.unapplied_unit(column, "N", scale or 1) + file.unapplied_factor(column, scale)
    assert all(isinstance(text, Doubt) for text in found)
    return " ".join(found)


@pytest.mark.parametrize(
    ("header", "said", "answers"),
    [
        ("Channel,lift,pull\nUnit,N,N\nScale factor,1,10\ntime,lift,pull", "of 10", (1, -10, 0.1)),
        ("Gain,1,1.0E+2\ntime,lift,pull", "of 100", (100,)),
        ("time,lift,pull x10 [N]", "of 10", (1, 10)),
        ("time,lift,pull/100 [N]", "of 100", (100,)),
        ("time,lift,PULL_KN_RAW", "mentions KN", (1000, -4000)),
    ],
)
def test_only_a_fitting_scale_ends_a_warning(save, header, said, answers):
    file = read_history(save(f"{header}\n{ROWS}"))
    assert (file.names[0], doubts(file, 1)) == ("time", "")
    assert all(said in doubts(file, 2, scale) for scale in (None, -1, 4))
    assert not any(doubts(file, 2, scale) for scale in answers)


@pytest.mark.parametrize(
    "header",
    ["time,lift,Fx10", "time,lift,pull x2", "Plate 100 x 10\ntime,lift,pull",
     "Gauge factor,2.1,2.1\nFull scale,50,50\ntime,lift,pull"],
)  # fmt: skip
def test_what_is_no_factor(save, header):
    assert doubts(read_history(save(f"{header}\n{ROWS}")), 2) == ""


@pytest.mark.parametrize(
    ("unit", "comment"),
    [("", "Units: s, N, kN"), ("[N]", "now in kN"), ("[kN]", "Units: s, N, N"), ("", "gain 10")],
)
def test_no_scale_answers_a_change_among_the_data(save, unit, comment):
    file = read_history(save(f"time,lift,pull{unit}\n{ROWS}# {comment}\n{ROWS}"))
    assert all("split the file" in doubts(file, 2, scale) for scale in (None, 1, 1000))
    assert "Units" not in comment or doubts(file, 1) == ""


@pytest.mark.parametrize("mark", ["", "# "])
def test_a_repeated_header_changes_nothing(save, mark):
    file = read_history(save(f"{mark}time,lift,pull [kN]\n{ROWS}" * 2))
    assert doubts(file, 1) + doubts(file, 2) == ""


def test_a_footer_may_hold_the_unit(save):
    assert "line 5 mentions kN" in doubts(read_history(save(f"t,lift,pull\n{ROWS}All in kN\n")), 2)


def test_a_description_is_about_its_own_channel(tmp_path):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(tmp_path / "run.tdms") as writer:
        for name, text in (("lift", "jack"), ("pull", "load cell, kN")):
            channel = nptdms.ChannelObject("rig", name, np.arange(3.0), {"description": text})
            writer.write_segment([channel])
    file = read_history(tmp_path / "run.tdms")
    assert (doubts(file, 0), "description mentions kN" in doubts(file, 1)) == ("", True)


def test_a_variable_is_about_its_own_signal(tmp_path):
    data = np.arange(3.0)
    content = {"a": {"x": data, "time": data, "unit": "kN"}, "b": data, "b_unit": "daN", "c": data}
    scipy.io.savemat(tmp_path / "run.mat", content | {"d": {"y": data, "z": data, "unit": "kN"}})
    file = read_history(tmp_path / "run.mat")
    assert file.units == ["kN", "", "daN", "", "", ""]
    assert ["`load_kN`" in doubts(file, i) for i in range(6)] == [0, 1, 0, 0, 1, 1]


@pytest.mark.parametrize("mark", ["#ÜBERLAUF!", "#¡VALOR!", "#ЧИСЛО!", "#NV"])
def test_a_spreadsheets_error_is_no_comment(save, mark):
    with pytest.raises(InputError, match="line 3"):
        read_history(save(f"pull,lift\n1,2\n{mark},{mark}\n3,4\n5,6\n")).values(0)


def test_an_unknown_mark_is_named(save):
    assert "line 3" in read_history(save("a,b\n1,2\n#Fehler,#Fehler\n3,4\n5,6\n")).warnings[0]
    assert read_history(save("a\n1\n# pause\n3\n5\n")).warnings == []


@pytest.mark.parametrize(
    ("name", "said"),
    [("Sa [MPa]", "amplitude"), ("sigma_a", "amplitude"), ("stress amp.", "amplitude"),
     ("\u0394\u03c3", "range"), ("S_r", "range"), ("stress", None)],
)  # fmt: skip
def test_a_name_that_says_the_other_measure(save, name, said):
    path = save(f"{name},cycles\n{TESTS.format('3.1e6')}")
    for stress in ("range", "amplitude"):
        warnings = read_tests(path, stress).warnings
        assert [f"says {said}" in text for text in warnings] == [True] * (
            said not in (stress, None)
        )


@pytest.mark.parametrize("life", ["5000000+", "≥5e6", "5000000 RO"])
def test_a_run_out_is_not_to_be_deleted(save, life):
    with pytest.raises(InputError, match=r"line 4.*`>5e6`\.$"):
        read_tests(save(f"stress,cycles\n{TESTS.format(life)}"), "range")


@pytest.mark.parametrize("names", ["max stress,R", "nominal stress,hot spot stress"])
def test_the_stress_can_be_chosen(save, names):
    with pytest.raises(InputError, match="--column stress="):
        read_tests(save(f"{names},cycles\n200,0.1,1e5\n"), "range")


@pytest.mark.parametrize(
    "header",
    ["Offset,0,-120\ntime,lift,pull", "Zero offset [N],0,120\ntime,lift,pull",
     "Tara,0,1.2E2\ntime,lift,pull", "time,lift,pull (offset 120)", "Offset,0,120",
     "time,lift,pull\nOffset:,0,120", "YOffset=0,YOffset=0,YOffset=120\ntime,lift,pull"],
)  # fmt: skip
def test_only_a_fitting_offset_ends_a_warning(save, header):
    file = read_history(save(f"{header}\n{ROWS}"))
    assert file.unapplied_offset(1, None) == []
    assert [type(text) for text in file.unapplied_offset(2, None)] == [Doubt]
    assert [type(text) for text in file.unapplied_offset(2, 4200)] == [str]
    assert not any(file.unapplied_offset(2, offset) for offset in (0, 120, -120))


@pytest.mark.parametrize(
    "header", ["Offset: 0", "UTC offset: 2", "Time offset 0.5", "Offset correction: off"]
)
def test_what_is_no_offset(save, header):
    file = read_history(save(f"{header}\ntime,lift,offset 2\n{ROWS}"))
    assert file.unapplied_offset(2, None) == []


def test_no_offset_answers_a_change_among_the_data(save):
    file = read_history(save(f"time,lift,pull\n{ROWS}# 50 N offset from here\n{ROWS}"))
    assert all("split the file" in file.unapplied_offset(2, own)[0] for own in (None, 0, 50))


def test_a_factor_may_only_turn_the_sign(save):
    file = read_history(save(f"Scale factor,1,-1\ntime,lift,pull\n{ROWS}"))
    assert ["of -1" in doubts(file, 2, scale) for scale in (None, -1, 1)] == [True, False, False]


def write_mdf(path, name, unit, text, version="4.10"):
    asammdf, data = pytest.importorskip("asammdf"), np.arange(3.0)
    with asammdf.MDF(version=version) as mdf:
        pull = asammdf.Signal(data, data, unit, name, comment=text)
        mdf.append([asammdf.Signal(data, data, name="lift"), pull])
        return mdf.save(path)


def write_uff(path, name, unit, text):
    pyuff, data = pytest.importorskip("pyuff"), np.arange(8.0)
    same = {"type": 58, "func_type": 1, "x": data, "data": data, "abscissa_spacing": 1}
    same |= {"rsp_node": 1, "rsp_dir": 1, "ref_node": 0, "ref_dir": 0, "orddenom_spec_data_type": 0}
    same |= {"abscissa_spec_data_type": 17, "ordinate_spec_data_type": 13}
    pull = {"id1": name, "id2": text or "NONE", "ordinate_axis_units_lab": unit or "NONE"}
    pyuff.UFF(str(path)).write_sets([same | {"id1": "lift"}, same | pull], mode="add")
    return path


def write_parquet(path, name, unit, text):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    pull = arrow.field(name, "float64", metadata={"unit": unit, "description": text})
    schema = arrow.schema([("lift", "float64"), pull])
    parquet.write_table(arrow.table([[0.0, 1.0]] * 2, schema=schema), path)
    return path


@pytest.mark.parametrize(
    "write", [write_mdf, partial(write_mdf, version="3.30"), write_uff, write_parquet]
)
@pytest.mark.parametrize(
    ("name", "unit", "text", "read_in", "said"),
    [
        ("pull", "kN", "", "kN", None),
        ("pull [kN]", "", "", "kN", None),
        ("pull [kN]", "N", "", "N", "mentions kN"),
        ("pull", "", "load cell, kN", "", "mentions kN"),
        ("pull", "N", "load cell of 50 kN", "N", None),
        ("pull", "N", "gain 10", "N", "factor of 10"),
        ("pull", "N", "offset = -120", "N", "offset of -120"),
    ],
)
def test_every_format_says_the_same(tmp_path, write, name, unit, text, read_in, said):
    file = read_history(write(tmp_path / "run.mdf", name, unit, text))
    lift, pull = (
        file.unapplied_unit(i, "N")
        + file.unapplied_factor(i, None)
        + file.unapplied_offset(i, None)
        for i in (0, 1)
    )
    assert (file.units, lift) == (["", read_in], [])
    assert [said in warning for warning in pull] == [True] * bool(said)


def test_an_mdf_files_other_comments(tmp_path):
    asammdf, data = pytest.importorskip("asammdf"), np.arange(3.0)
    with asammdf.MDF(version="4.10") as mdf:
        mdf.header.comment = "forces in kN"
        mdf.append([asammdf.Signal(data, data, name="pull")], comment="gain 10")
        file = read_history(mdf.save(tmp_path / "run.mf4"))
    assert "header's comment mentions kN" in doubts(file, 0)
    assert "group's comment states a factor of 10" in doubts(file, 0)
