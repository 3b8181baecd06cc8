"""A made-up load history for the trailing arm."""

import numpy as np

_SEED, _SAMPLES, _RATE = 7, 8192, 200.0
# Mean and deviation in N or N mm, and the frequency in Hz about which the channel is liveliest.
_CHANNELS = {
    "fx": (0.0, 1300.0, 9.0),
    "fy": (0.0, 750.0, 1.5),
    "fz": (5000.0, 1800.0, 11.0),
    "mx": (0.0, 190e3, 2.5),
    "my": (0.0, 150e3, 4.0),
    "mz": (0.0, 90e3, 6.0),
}


def synthetic_road() -> str:
    """Independent band-limited Gaussian channels, so that the loads are not proportional."""
    random = np.random.default_rng(_SEED)
    frequency = np.fft.rfftfreq(_SAMPLES, 1 / _RATE)
    columns = [np.arange(_SAMPLES) / _RATE]
    for mean, deviation, peak in _CHANNELS.values():
        shape = frequency / peak * np.exp(-((frequency / peak) ** 2) / 2)
        signal = np.fft.irfft(shape * np.exp(2j * np.pi * random.random(len(frequency))))
        columns.append(mean + deviation * signal / signal.std())
    lines = [
        f"# SYNTHETIC wheel-centre loads, not measured: filtered Gaussian noise with seed {_SEED}",
        "time [s],"
        + ",".join(f"{name} [{'N' if name[0] == 'f' else 'Nmm'}]" for name in _CHANNELS),
    ]
    lines += [
        f"{time:.3f}," + ",".join(f"{x:.0f}" for x in row) for time, *row in np.array(columns).T
    ]
    return "\n".join(lines) + "\n"
