"""Each channel gets its own time, or a warning says that it may not have.

pull starts 0.25 s after lift. Both loads equal their time, so they are equal if rightly paired.
"""

import numpy as np
import pytest
import scipy.io

from support import edit
from weldlife import InputError
from weldlife._base.errors import Doubt
from weldlife._job.job import read_job
from weldlife._loads.formats import read_history
from weldlife._loads.history import assemble
from weldlife._run.events import read_events

EARLY = np.arange(40) / 20
LATE = EARLY + 0.25
LIFT, PULL = {"data": EARLY, "time": EARLY}, {"data": LATE, "time": LATE}


def table(path, header, row):
    """In `row`, a is lift's time and load, b is pull's, and i counts."""
    rows = [row.format(i=i, a=a, b=b) for i, (a, b) in enumerate(zip(EARLY, LATE, strict=True))]
    path.write_text("\n".join([header, *rows, ""]))
    return read_history(path)


def paired(first, second=None, suffix="", **keys):
    files = {"lift": first, "pull": second or first}
    return assemble({name: (own, own.find(name + suffix)) for name, own in files.items()}, **keys)


def two_files(folder, header, row, **keys):
    first = table(folder / "lift.csv", header.format("lift"), row)
    second = table(folder / "pull.csv", header.format("pull"), row.replace("{a", "{b"))
    return paired(first, second, **keys)


def check_aligned(history):
    assert history.signals["lift"] == pytest.approx(EARLY[5:])
    assert history.signals["pull"] == pytest.approx(EARLY[5:])
    (warning,) = history.warnings
    assert "differ in their time axes" in warning


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,{}", "10:00:{a:06.3f},{a}"),
        ("Time,{}", "00:{a:06.3f},{a}"),
        ("Date,Time,{}", "2024-03-05,10:00:{a:06.3f},{a}"),
        ("Time;Date;{}", "10:00:{a:06.3f};05.03.2024;{a}"),
        ("Scan,t [s],{}", "{i},{a},{a}"),
        ("time_rel,{}", "{a},{a}"),
        ("{},LoggerClock", "{a},{a}"),
    ],
)
def test_two_files(tmp_path, header, row):
    check_aligned(two_files(tmp_path, header, row))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,lift,Time,pull", "10:00:{a:06.3f},{a},10:00:{b:06.3f},{b}"),
        ("lift,Time [s],pull,Time [s]", "{a},{a},{b},{b}"),
        ("X [s],lift,X [s],pull", "{a},{a},{b},{b}"),
        ("n,t1,lift,t2,pull", "{i},{a},{a},{b},{b}"),
        ("pullTime,liftTime,lift,pull", "{b},{a},{a},{b}"),
        ("X0\t0\t2.5E-1\nDelta_X\t0.05\t0.05\nX_Value\tlift\tpull\tComment", "\t{a}\t{b}"),
    ],
)
def test_one_table(tmp_path, header, row):
    check_aligned(paired(table(tmp_path / "run.csv", header, row)))


@pytest.mark.parametrize("time", [None, "pull/time", {"lift": "lift/time", "pull": "pull/time"}])
def test_structs(tmp_path, time):
    scipy.io.savemat(tmp_path / "run.mat", {"lift": LIFT, "pull": PULL})
    file = read_history(tmp_path / "run.mat")
    check_aligned(paired(file, suffix="/data", time=time))
    with pytest.raises(InputError, match="Did you mean `lift/data`"):
        file.find("lift")


def test_arrays(tmp_path):
    path = tmp_path / "run.npz"
    np.savez(path, lift=EARLY, lift_time=EARLY, pull=LATE, pull_time=LATE)
    check_aligned(paired(read_history(path)))
    for more in ({"t1": EARLY, "t2": LATE}, {"pull_time": LATE}, {"pull_t0": 0.25}):
        np.savez(path, lift=EARLY, pull=LATE, **more)
        assert len(paired(read_history(path)).warnings) == 1


def test_days_and_midnight(tmp_path):
    first = table(tmp_path / "a.csv", "Date,Time,lift", "2024-03-05,10:00:{a:06.3f},{a}")
    second = table(tmp_path / "b.csv", "Date,Time,pull", "2024-03-06,10:00:{a:06.3f},{a}")
    with pytest.raises(InputError, match="share only 0%"):
        paired(first, second)
    rows = "".join(f"23:59:{59.75 + a:.2f},{a}\n" for a in EARLY[:5])
    rows += "".join(f"00:00:{a - 0.25:05.2f},{a}\n" for a in EARLY[5:])
    (tmp_path / "a.csv").write_text("Time,lift\n" + rows)
    second = table(tmp_path / "b.csv", "Time,pull", "00:00:{a:05.2f},{b}")
    check_aligned(paired(read_history(tmp_path / "a.csv"), second))
    (warning,) = paired(table(tmp_path / "a.csv", "time,lift", "{a},{a}"), second).warnings
    assert "first date is taken for 0 s" in warning


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("time [ticks],{}", "{a},{a}"),
        ("Uhr,{}", "{a},{a}"),
        ("Time,{}", "10h00m{a}s,{a}"),
        ("stamp,elapsed,{}", "10:00:{a:06.3f},{i}e-9,{a}"),
        ("Start time: {0} 10:00\nn,{0}", "{i},{a}"),
    ],
)
def test_time_that_is_not_used_is_a_doubt(tmp_path, header, row):
    (warning,) = two_files(tmp_path, header, row).warnings
    assert isinstance(warning, Doubt)
    assert two_files(tmp_path, header, row, time=False).warnings == []


def test_an_unclear_order_is_asked_for(reference):
    file = table(reference / "road.csv", "lift,Time,pull,Time,temp", "{a},{a},{b},{b},20")
    for time in (None, 2):
        history = paired(file, time=time)
        assert [type(text) for text in history.warnings] == [Doubt] * (time is None)
    edit(reference / "job.toml", '"road.csv"', '"road.csv"\ntime = { lift = 2, pull = 4 }')
    job = read_job(reference / "job.toml")
    event = next(own for own in read_events(job, job.channels)[0] if own.rate)
    assert event.origin["time"]["start"] == 0.25


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("n,lift,pull", "{i},{a},{a}"),
        ("Date,Time,t [s],lift,pull", "2024-03-05,10:00:{a:06.3f},{a},{a},{a}"),
        ("time,lift,pull,time,other", "{a},{a},{a},{b},7"),
        ("Started 2024-03-05\ntime,lift,T1,pull,distance [m]", "{a},{a},2{i},{a},{b}"),
    ],
)
def test_sound_files_get_no_warning(tmp_path, header, row):
    assert paired(table(tmp_path / "run.csv", header, row)).warnings == []


def test_messages_show_the_time(tmp_path):
    (warning,) = two_files(tmp_path, "unix_time,{}", "170000000{a},{a}").warnings
    assert "pull runs from 1700000000.25 to 1700000002.2 s" in warning
    rows = "".join(f"{i},{a + 20 * (a > 1)},{a},{a}\n" for i, a in enumerate(EARLY))
    (tmp_path / "run.csv").write_text("Scan,t [s],lift,pull\n" + rows)
    assert "gap from 1 to 21.05 s" in paired(read_history(tmp_path / "run.csv")).warnings[0]


def segments(path, blocks, has_time=False):
    """Each block has its channels' starts, their steps, and their numbers of samples."""
    lines = []
    for starts, steps, counts in blocks:
        lines += ["Channels\t2", "X0\t{}\t{}".format(*starts)]
        lines += ["Delta_X\t{:.6f}\t{:.6f}".format(*steps), "X_Value\tlift\tpull\tComment"]
        for i in range(max(counts)):
            own = zip(starts, steps, counts, strict=True)
            cells = [f"{start + i * step:.7f}" * (i < count) for start, step, count in own]
            lines.append("\t".join([cells[0] * has_time, *cells]))
    path.write_text("\n".join([*lines, ""]))
    return read_history(path)


@pytest.mark.parametrize("has_time", [False, True])
@pytest.mark.parametrize(
    "blocks",
    [
        [((0, 0.25), (0.05, 0.05), (40, 40))],
        [((0, 0), (0.05, 0.06), (40, 40))],
        [((0, 0), (0.05, 0.1), (40, 20))],
        [((0, 0), (0.01, 0.02), (600, 300))],
        [((0, 0), (0.05, 0.05), (40, 40)), ((2, 2.25), (0.05, 0.05), (40, 40))],
        [((0, 0), (0.05, 0.05), (40, 40)), ((2, 2), (0.05, 0.06), (40, 40))],
    ],
)
def test_every_header_places_its_channels(tmp_path, blocks, has_time):
    history = paired(segments(tmp_path / "run.lvm", blocks, has_time))
    lift, pull = (own[:-1] for own in history.signals.values())  # a last sample may be held
    assert lift == pytest.approx(pull, abs=0.006)
    assert "differ in their time axes" in history.warnings[-1]


def test_headers_that_join_up_leave_one_rate(tmp_path):
    step = 1 / 5120  # which the header rounds
    blocks = [((i * 1024 * step,) * 2, (step, step), (1024, 1024)) for i in range(3)]
    history = paired(segments(tmp_path / "run.lvm", blocks))
    assert (history.rate, history.warnings) == (pytest.approx(5120), [])
    again = [((0, 0), (0.05, 0.05), (40, 40))] * 2
    history = paired(segments(tmp_path / "run.lvm", again))
    assert (history.rate, history.warnings) == (20, [])


def test_a_later_start_shows_a_gap(tmp_path):
    blocks = [((start, start), (0.05, 0.05), (40, 40)) for start in (0, 10)]
    assert "gap from 1.95 to 10 s" in paired(segments(tmp_path / "run.lvm", blocks)).warnings[0]


def test_only_a_slower_channel_may_end_early(tmp_path):
    with pytest.raises(InputError, match="column pull is empty"):
        paired(segments(tmp_path / "run.lvm", [((0, 0), (0.05, 0.05), (40, 38))]))


@pytest.mark.parametrize("step", [0.01, 1, 60])
def test_a_spreadsheets_days_are_no_seconds(tmp_path, step):
    def history(name, unit):
        rows = "".join(f"{45691.5 + i * step / unit:.12f},{i % 3},{i % 5}\n" for i in range(40))
        (tmp_path / "run.csv").write_text(f"{name},lift,pull\n{rows}")
        return paired(read_history(tmp_path / "run.csv"))

    days, seconds, named = history("time", 86400), history("time", 1), history("time [s]", 86400)
    assert [days.rate, seconds.rate] == pytest.approx([1 / step] * 2, rel=1e-4)
    assert ["count days" in text for text in days.warnings] == [True]
    assert seconds.warnings == named.warnings == []


def test_a_missing_first_time_is_named(tmp_path):
    (tmp_path / "run.csv").write_text("time,pull\nNaN,1\n0.1,2\n0.2,1\n")
    history = assemble({"pull": (read_history(tmp_path / "run.csv"), 1)})
    assert "line 2 (data row 1): the time is missing" in history.warnings[0]


@pytest.mark.parametrize("rate", [20, 25])
def test_a_time_vector_says_more_than_the_files_one_rate(tmp_path, rate):
    arrays = {"lift": EARLY, "lift_time": EARLY, "pull": LATE, "pull_time": LATE}
    np.savez(tmp_path / "run.npz", fs=rate, **arrays)
    signals = paired(read_history(tmp_path / "run.npz")).signals
    assert signals["lift"] == pytest.approx(signals["pull"])


def test_a_rate_stands_against_time_in_another_unit(tmp_path):
    np.savez(tmp_path / "run.npz", fs=20, time=1000 * EARLY, lift=EARLY, pull=EARLY)
    assert paired(read_history(tmp_path / "run.npz")).rate == 20


def tdms(path, *properties):
    """Of 40 samples each. The second channel is in every segment, and says nothing."""
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(path) as writer:
        for own in properties:
            lift = nptdms.ChannelObject("g", "lift", EARLY, {"wf_increment": 0.05, **own})
            writer.write_segment([lift, nptdms.ChannelObject("g", "other", EARLY)])
    file = read_history(path)
    return assemble({"lift": (file, file.find("lift"))})


@pytest.mark.parametrize(
    ("starts", "end"),
    [((0, 2, 4), 5.95), ((0, 0, 0), 5.95), ((0, 2.1, 3.9), 5.95), ((0, 2, 8), 9.95)],
)
def test_each_tdms_segment_has_its_own_start(tmp_path, starts, end):
    first = np.datetime64("2025-03-04T10:00:00.000")
    dates = [first + np.timedelta64(round(1000 * own), "ms") for own in starts]
    history = tdms(tmp_path / "run.tdms", *({"wf_start_time": own} for own in dates))
    assert history.origin["duration"] == pytest.approx(end)
    assert ("gap from 3.95 to 8 s" in " ".join(history.warnings)) == (end > 6)


@pytest.mark.parametrize(
    ("key", "first", "later"), [("unit_string", "kN", "N"), ("NI_Scale[0]_Linear_Slope", 0.5, 0.25)]
)
def test_a_size_that_changes_between_tdms_segments_is_refused(tmp_path, key, first, later):
    assert len(tdms(tmp_path / "same.tdms", {key: first}, {}, {key: first}).signals["lift"]) == 120
    with pytest.raises(InputError, match=f"from {first} to {later} at sample 81"):
        tdms(tmp_path / "run.tdms", {key: first}, {}, {key: later})


@pytest.mark.parametrize(
    "stamp", [lambda t: f"10:00:{int(t):02d}", lambda t: str(1_740_000_000_000 + round(1000 * t))]
)
def test_whole_seconds_and_milliseconds_since_1970(tmp_path, stamp):
    times = np.arange(60, 1000) / 200
    (tmp_path / "a.csv").write_text("time,lift\n" + "".join(f"{stamp(t)},{t}\n" for t in times))
    columns = {"lift": (read_history(tmp_path / "a.csv"), 1)}
    assert assemble(columns).rate == pytest.approx(200, rel=1e-6)
    if ":" in stamp(0):
        assert assemble(columns, window=(2, 4)).signals["lift"][[0, -1]] == pytest.approx([2, 4])
