"""Synthetic failures and registers in the form that the analysis takes."""

from datetime import date

import numpy as np
import pandas as pd

from outagebook.analysis.coverage import Coverage


def whole_years(first, last, missing=()):
    return Coverage(date(first, 1, 1), date(last, 12, 31), tuple(missing))


def failures(starts, **columns):
    """Closed one-hour outages in the period, unless `columns` say otherwise."""
    frame = pd.DataFrame({"start_local": np.array(starts, "datetime64[s]")})
    texts = dict.fromkeys(("asset", "cause", "cause_group", "cause_class"))
    frame = frame.assign(
        **{"in_period": True, "duration_h": 1.0, "open": False, **texts, **columns}
    )
    frame["year"] = frame["start_local"].dt.year
    return _with_categories(frame).sort_values("start_local", ignore_index=True)


def register(assets, commissioned=None, retired=None, length_km=np.nan, **columns):
    frame = pd.DataFrame({"asset": assets, "length_km": length_km, **columns})
    for name, days in {"commissioned": commissioned, "retired": retired}.items():
        frame[name] = np.array(days or [None] * len(assets), "datetime64[s]")
    return _with_categories(frame)


def random_starts(rng, n, first, last):
    """Uniform over the years `first` to `last`, in order."""
    start, end = (np.datetime64(f"{year}-01-01", "s") for year in (first, last + 1))
    return start + np.sort(rng.integers(0, (end - start).astype(int), n))


def random_archive(seed, n=600, first=2010, last=2019):
    """Failures on 12 lines at two voltages, with every optional column, and their register."""
    rng = np.random.default_rng(seed)
    names, voltage = np.array([f"L{i}" for i in range(12)]), np.repeat(["220", "500"], 6)
    line, cause = rng.integers(0, 12, n), rng.choice(["ice", "tree", "third party"], n)
    events = failures(
        random_starts(rng, n, first, last).astype("datetime64[D]"),
        duration_h=np.where(rng.random(n) < 0.05, np.nan, rng.lognormal(1, 1.5, n)),
        open=rng.random(n) < 0.05,
        asset=names[line],
        voltage_kv=voltage[line],
        cause=cause,
        cause_group=np.where(cause == "third party", "people", "weather"),
        cause_class=np.where(cause == "third party", "social", "natural"),
        equipment=rng.choice(["line", "breaker"], n),
        switching_h=rng.lognormal(-1, 0.5, n),
        customers=rng.integers(0, 500, n).astype(float),
    )
    return events, register(names, length_km=rng.uniform(5, 200, 12), voltage_kv=voltage)


def _with_categories(frame):
    texts = frame.select_dtypes(exclude=["number", "bool", "datetime"])
    return frame.astype(dict.fromkeys(texts, "category"))
