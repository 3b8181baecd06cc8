"""Still plots of tests, curves and spectra."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from .._curves.sn import SNCurve
from .._errors import InputError
from .._spectra.allowable import Allowable, named_curves
from .result import CurveFit, specimen_rows
from .specimens import specimens

if TYPE_CHECKING:
    from .traverse import Traverse

_FORMATS = (".png", ".svg", ".pdf")
_Rows = Sequence[dict[str, Any]]


@contextmanager
def _page(path: str | Path, panels: int = 1) -> Iterator[list[Axes]]:
    path = Path(path)
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: end the plot's name in {', '.join(_FORMATS)}.")
    with rc_context({"axes.grid": True, "axes.grid.which": "both", "grid.color": "0.92"}):
        figure = Figure(figsize=(3 + 5 * panels, 5.5), layout="constrained")
        axes = [figure.add_subplot(1, panels, i + 1, axisbelow=True) for i in range(panels)]
        yield axes
        for each in axes:
            if each.get_legend_handles_labels()[0]:
                each.legend(fontsize="small")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            figure.savefig(path, dpi=130)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}. Choose another place.") from None


def _text(name: str) -> str:
    """Matplotlib reads $ as mathematics, and hides a label that starts with an underscore."""
    return (" " * name.startswith("_") + name).replace("$", r"\$")


def _sn_axes(axes: Axes, unit: str = "MPa") -> None:
    axes.set(xscale="log", yscale="log", xlabel="cycles", ylabel=f"range ({_text(unit)})")
    low, high = axes.get_ylim()
    steps = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8) if high < 10 * low else (1, 2, 5)
    axes.yaxis.set_major_locator(LogLocator(subs=steps))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _marks(axes: Axes, rows: _Rows, label: str, marker: str, **style: Any) -> None:
    if rows:
        points = [[row[key] for row in rows] for key in ("cycles", "stress_range")]
        axes.plot(*points, marker, label=label, **{"color": "black", "zorder": 3, **style})


def _tests(axes: Axes, rows: _Rows) -> None:
    _marks(axes, [r for r in rows if not r["runout"]], "failures", "o", ms=5)
    _marks(axes, [r for r in rows if r["runout"]], "run-outs", ">", mfc="white")
    _marks(axes, [r for r in rows if r.get("suspect")], "suspect", "o", ms=13, mfc="none", mec="C3")
    _marks(axes, [r for r in rows if r.get("used") is False], "left out", "x", ms=10, color="0.5")


def plot_fit(fit: CurveFit, path: str | Path) -> None:
    summary = fit.summary
    design, checks = summary["design"], summary.get("verification", {}).get("specimens", [])
    ranges = [row["stress_range"] for row in summary["specimens"] + checks]
    span = np.array([min(ranges) / 1.15, max(ranges) * 1.15])
    with _page(path) as (axes,):
        median = fit.curve.cycles(span)
        label = f"median: log N = {fit.log10_c:.3f} - {fit.slope:.3f} log range"
        axes.plot(median, span, color="C0", label=label)
        label = f"design: {design['survival']:g}% survival, {design['confidence']:g}% confidence"
        axes.plot(fit.design_curve.cycles(span), span, color="C3", label=label)
        if band := summary.get("band"):
            label = f"{design['confidence']:g}% band of the median"
            axes.fill_betweenx(band["stress_range"], *band["cycles"], alpha=0.2, label=label)
        if hybrid := summary.get("hybrid"):
            own = 10 ** (hybrid["initial_log10_c"] - hybrid["initial_slope"] * np.log10(span))
            label = f"tests alone: slope {hybrid['initial_slope']:.2f}"
            axes.plot(own, span, "--", color="0.5", label=label)
            made = hybrid["virtual"]
            axes.plot(made["cycles"], made["stress_range"], "+", color="C1", label="virtual")
        if checks:
            for sign, name in ((-3, "3 deviations"), (3, None)):
                axes.plot(median * 10 ** (sign * fit.log_sd), span, ":", color="C2", label=name)
            _marks(axes, checks, "verification", "s", color="C2")
        _tests(axes, summary["specimens"])
        _sn_axes(axes, summary.get("unit", "MPa"))
        axes.set_title(f"{fit.curve.source}\ndeviation of log N {fit.log_sd:.3f}", size="medium")


def plot_curves(
    curves: SNCurve | Mapping[str, SNCurve],
    path: str | Path,
    stresses: ArrayLike | None = None,
    cycles: ArrayLike | None = None,
    runout: ArrayLike | None = None,
    *,
    stress: str | None = None,
    survival: float | None = None,
) -> None:
    """Draw curves, by name, as .png, .svg or .pdf; with tests as `fit_curve` takes them."""
    rows = []
    if stresses is not None or cycles is not None:
        rows = specimen_rows(specimens(np.asarray(stresses), np.asarray(cycles), runout, stress))
    reach = [1e4, 1e8, *(row["cycles"] for row in rows)]
    lives = np.geomspace(min(reach), 2 * max(reach), 400)
    with _page(path) as (axes,):
        for name, curve in named_curves(curves).items():
            label = f"{_text(name)}, {survival or curve.survival:g}% survival"
            axes.plot(lives, curve.stress_range(lives, survival), label=label)
        _tests(axes, rows)
        _sn_axes(axes)


def plot_weibull(summary: dict[str, Any], path: str | Path) -> None:
    def height(failed: ArrayLike) -> Any:
        return np.log(-np.log1p(-np.asarray(failed)))

    rows, lives = summary["specimens"], summary["life"].values()
    levels = height([1 - float(survival) / 100 for survival in summary["life"]])
    with _page(path) as (axes,):
        label = f"maximum likelihood: shape {summary['shape']:.3g}, scale {summary['scale']:.4g}"
        axes.plot([life["cycles"] for life in lives], levels, label=label)
        for name, style, chosen in (
            ("failures, Herd-Johnson ranks", {"color": "k"}, [r for r in rows if r["rank"]]),
            (
                "suspect",
                {"ms": 13, "mfc": "none", "mec": "C3"},
                [r for r in rows if r["suspect"] and r["rank"]],
            ),
        ):
            if chosen:
                points = [r["cycles"] for r in chosen], height([r["rank"] for r in chosen])
                axes.plot(*points, "o", label=name, zorder=3, **style)
        if stopped := [row["cycles"] for row in rows if row["runout"]]:
            axes.plot(stopped, [levels.min()] * len(stopped), "k>", mfc="white", label="run-outs")
        if line := summary["rank_regression"]:
            label = f"rank regression: shape {line['slope']:.3g}, R² {line['r_squared']:.3f}"
            own = np.exp((levels - line["intercept"]) / line["slope"])
            axes.plot(own, levels, "--", color="0.5", label=label)
        axes.set(xscale="log", xlabel="cycles", ylabel="failed (%)")
        low, high = axes.get_xlim()
        bounds = np.transpose([life["bounds"] for life in lives])
        axes.fill_betweenx(levels, *bounds, alpha=0.2, label=f"{summary['confidence']:g}% bounds")
        ticks = np.array([1, 2, 5, 10, 20, 30, 50, 63.2, 80, 90, 99])
        axes.set_yticks(height(ticks / 100), [f"{tick:g}" for tick in ticks])
        axes.set_xlim(low / 2, high * 2)
        axes.set_title(
            f"Anderson-Darling {summary['anderson_darling']:.3f}, p = {summary['p_value']:.2g}"
        )


def plot_traverse(traverse: "Traverse", path: str | Path) -> None:
    with _page(path) as (axes,):
        axes.plot(traverse.position, traverse.hardness, "ko", ms=4, label="indents")
        for zone in traverse.zones:
            ends, taz = (zone["start"], zone["end"]), zone["strength"] == traverse.taz_strength
            label = f"TAZ: {zone['strength']:.0f} MPa" if taz else None
            axes.plot(ends, [zone["hardness"]] * 2, color="C3" if taz else "C0", label=label)
            axes.axvline(ends[1], color="0.7", lw=0.8)
            axes.text(
                sum(ends) / 2,
                1.01,
                _text(zone["name"]),
                ha="center",
                transform=axes.get_xaxis_transform(),
            )
        axes.set(xlabel="position (mm)", ylabel="hardness (HV)")


def plot_allowable(result: Allowable, path: str | Path) -> None:
    spectrum, rows, limit = result.spectrum, result.summary["curves"], result.summary["damage"]
    with _page(path, 2) as (left, right):
        reached = np.cumsum(spectrum.counts)
        left.step(np.append(reached[0] / 3, reached), np.append(1, spectrum.fractions), where="pre")
        left.set(xscale="log", xlabel="cycles that reach the range", ylabel="range / peak range")
        left.set_ylim(0, 1.05)
        for row in rows:
            peak, curve = row["max_stress_range"], result.curves[row["name"]]
            peaks = peak * np.linspace(0.3, 1.5, 121)
            damage = [spectrum.damage(curve, each, row["survival"]) for each in peaks]
            label = f"{_text(row['name'])}, {row['survival']:g}% survival: {peak:.4g} MPa"
            (line,) = right.plot(peaks, damage, label=label)
            right.plot(peak, limit, "o", color=line.get_color())
        right.axhline(limit, color="0.4", ls="--", label=f"critical damage {limit:g}")
        right.set(xlabel="peak range (MPa)", ylabel="damage", ylim=(0, 2 * limit))
