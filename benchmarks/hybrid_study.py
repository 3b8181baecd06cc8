"""The hybrid method's Monte Carlo study, and the coverage of the design curves.

    python benchmarks/hybrid_study.py [--curves 100] [--trials 1000]

The study is section 3.1 of "Fatigue lifespan of a fillet welded joint - Hybrid approach to obtain
the S-N curve with a reduced number of tests". Coverage is the share of simulated test programmes
whose design curve lies below the true 95% survival line, at the highest and at the lowest level.
"""

import argparse

import numpy as np

import weldlife

LOG10_C, SLOPE, LOG_SD = np.log10(5.9152e12), 3.05, 0.17
# Ranges: 1.0 and 0.8 of the 270 MPa yield strength at R = 0.1; 0.9 and 0.7 of it at R = -1.
CASES = {"case 1": (243.0, 194.4), "case 2": (486.0, 378.0)}
PAPER = {"case 1": "-30 to 25", "case 2": "-66 to 62"}


def study(curves: int) -> None:
    spectrum = weldlife.Spectrum.din_15018()
    print("Error of the spectrum's damage, 100 (true - estimate) / true, 2.5% to 97.5% of curves")
    for name, levels in CASES.items():
        random, ranges = np.random.default_rng(1), np.repeat(levels, 3)
        errors = {"tests alone": [], "hybrid": []}
        for seed in range(curves):
            lives = 10 ** (LOG10_C - SLOPE * np.log10(ranges) + LOG_SD * random.normal(size=6))
            hybrid = weldlife.fit_hybrid(ranges, lives, stress="range", seed=seed)
            # As a bare line, since the tests alone may give a slope that weldlife would refuse.
            own = np.polyfit(np.log10(ranges), np.log10(lives), 1)
            for key, line in (("tests alone", own), ("hybrid", (-hybrid.slope, hybrid.log10_c))):
                blocks = np.log10(540 * spectrum.fractions)
                damage, true = (
                    (spectrum.counts / 10 ** np.polyval(each, blocks)).sum()
                    for each in (line, (-SLOPE, LOG10_C))
                )
                errors[key].append(100 * (1 - damage / true))
        spans = {key: np.percentile(values, [2.5, 97.5]) for key, values in errors.items()}
        found = "; ".join(f"{key} {low:.0f} to {high:.0f}" for key, (low, high) in spans.items())
        print(f"  {name}: {found}; the paper's hybrid {PAPER[name]}")


def coverage(trials: int, fit, ranges, slope=None, stop=np.inf, **options) -> str:
    """A `slope` of None draws each joint's from the hybrid method's default distribution."""
    random, x = np.random.default_rng(2), np.log10(np.array(ranges) / 200)
    weibull, covered = options.get("scatter") == "weibull", []
    for seed in range(trials):
        median = 6 - (slope or 2 + 1.13 * random.weibull(2)) * x
        noise = -random.gumbel(size=len(x)) if weibull else random.normal(size=len(x))
        lives = 10 ** (median + LOG_SD * noise)
        true = 10 ** (median + LOG_SD * (np.log(-np.log(0.95)) if weibull else -1.6449))
        try:
            data = ranges, np.minimum(lives, stop), lives > stop
            found = fit(*data, stress="range", seed=seed, **options)
        except weldlife.InputError:
            continue
        ends = found.design_curve.cycles(ranges)[[0, -1]] <= true[[0, -1]]
        covered.append([*ends, ends.all()])
    high, low, both = 100 * np.mean(covered, axis=0)
    return f"{high:.1f}% and {low:.1f}% at each level, {both:.1f}% at both ({len(covered)} fits)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=100)
    parser.add_argument("--trials", type=int, default=1000)
    arguments = parser.parse_args()
    study(arguments.curves)
    four, twelve = [255, 255, 176, 176], [300] * 4 + [240] * 4 + [190] * 4
    many, hybrid, fit = arguments.trials, weldlife.fit_hybrid, weldlife.fit_curve
    print("Coverage at 95% survival and 95% confidence")
    for name, trials, function, ranges, options in (
        ("hybrid, 4 tests", many, hybrid, four, {}),
        ("hybrid, 4 tests, scatter stated", many, hybrid, four, {"log_sd": LOG_SD}),
        ("hybrid, 4 tests, true slope 5", many, hybrid, four, {"slope": 5}),
        ("the same, scatter stated", many, hybrid, four, {"slope": 5, "log_sd": LOG_SD}),
        ("least squares, 12 tests", many, fit, twelve, {}),
        ("likelihood, 12 tests, run-outs", many // 4, fit, twelve, {"stop": 1.3e6}),
        ("likelihood, 12 tests, Weibull", many // 4, fit, twelve, {"scatter": "weibull"}),
    ):
        print(f"  {name}: {coverage(trials, function, ranges, **options)}", flush=True)


if __name__ == "__main__":
    main()
