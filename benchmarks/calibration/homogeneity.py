"""False and true splits by the tests of homogeneity."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from outagebook.analysis.cluster_tests import Clusters
from outagebook.analysis.coverage import Coverage
from outagebook.analysis.labels import window_labels
from outagebook.analysis.tables.homogeneity import homogeneity_tables
from outagebook.analysis.tables.pairs import by_clusters, compare
from outagebook.analysis.ttests import Moments, holm

from .real import real_archives
from .results import Result, by_row
from .synthetic import (
    MU_LN,
    SIGMA_LN,
    failures,
    whole_years,
)


def homogeneity(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """Homogeneous archives that are split, by cause (8 unequal levels), region, season or era."""
    coverage = Coverage(date(2010, 1, 1), date(2019, 12, 31))
    shares = 1 / np.arange(1, 9)
    split: dict[str, dict[str, float]] = {"homogeneity": {}, "homogeneity_rates": {}}
    for n in (100, 1000):
        found = []
        for _ in range(runs // 8):
            start = np.datetime64("2010-01-01", "s") + np.sort(rng.integers(0, 3652 * 86_400, n))
            events = pd.DataFrame(
                {
                    "start_local": start,
                    "in_period": True,
                    "duration_h": np.ceil(rng.lognormal(MU_LN, SIGMA_LN, n) * 60) / 60,
                    "open": False,
                    "cause": rng.choice(list("ABCDEFGH"), n, p=shares / shares.sum()),
                    "region": rng.choice(list("NESW"), n),
                }
            )
            factors = ["cause", "region", "season", "era"]
            tables = homogeneity_tables(events, None, coverage, factors=factors)
            # The causes' rates truly differ, so they are no false alarm.
            rates = tables["homogeneity_rates"].query("factor != 'cause'")
            found.append([not t["homogeneous"].all() for t in (tables["homogeneity"], rates)])
        for figures, share in zip(split.values(), np.mean(found, axis=0), strict=True):
            figures[f"n = {n}"] = share
    yield Result("Split by durations", split["homogeneity"], (0, 0.08))
    yield Result("Split by annual rates", split["homogeneity_rates"], (0, 0.08))


def _splits(
    logs: np.ndarray, levels: np.ndarray, week: np.ndarray, asset: np.ndarray
) -> tuple[bool, bool]:
    """By the verdict and by the pooled t, in the steps of `homogeneity_tables`."""
    usable = np.bincount(levels)[levels] >= 2
    logs, level = logs[usable], np.unique(levels[usable], return_inverse=True)[1]
    codes = range(level.max() + 1)
    moments = Moments.stack([Moments.of(logs[level == code]) for code in codes])
    weeks, assets = (Clusters.of(logs, level, cluster[usable]) for cluster in (week, asset))
    pairs = by_clusters(compare([*map(str, codes)], moments, "durations"), weeks, assets).pairs
    return bool((holm(pairs["cluster_p"]) < 0.05).any()), bool((holm(pairs["p"]) < 0.05).any())


def meaningless(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """Real archives that a meaningless factor of four levels splits."""
    ours: dict[str, dict[str, float]] = {}
    papers: dict[str, dict[str, float]] = {}
    for name, archive in real_archives().items():
        events = archive.events
        logs = np.log(events["duration_h"].to_numpy())
        day = (events["start_local"] - pd.Timestamp(archive.coverage.first)).dt.days.to_numpy()
        week = window_labels(events, archive.coverage.weeks()).codes
        asset = events["asset"].cat.codes.to_numpy() + 1
        # Two days out of step with the test's own weeks is the hardest case on BPA.
        for unit, codes in {"day": day, "week": (day + 2) // 7, "asset": asset}.items():
            draws = (rng.integers(0, 4, codes.max() + 1)[codes] for _ in range(runs // 4))
            found = [_splits(logs, levels, week, asset) for levels in draws]
            verdict, pooled = np.mean(found, axis=0)
            ours.setdefault(name, {})[f"Drawn by {unit}: the verdict"] = verdict
            papers.setdefault(name, {})[f"Drawn by {unit}: the pooled t"] = pooled
    yield from by_row(ours, (0, 0.08))
    yield from by_row(papers)


def power(rng: np.random.Generator, runs: int) -> Iterator[Result]:
    """600 independent failures on 50 assets, in which one of two levels lasts 1.5 times as long."""
    n, cases = 600, {}
    for years in (1, 10):
        found = []
        for _ in range(runs // 4):
            slow = rng.random(n) < 0.5
            hours = rng.lognormal(MU_LN, SIGMA_LN, n) * np.where(slow, 1.5, 1)
            assets = rng.integers(0, 50, n)
            events = failures(rng.uniform(0, 365 * years, n), hours, slow=slow, asset=assets)
            tables = homogeneity_tables(events, None, whole_years(years), factors=["slow"])
            pair = tables["homogeneity"].iloc[0]
            found.append(
                {
                    "Found by the verdict": not pair["homogeneous"],
                    "Found by the pooled t": pair["p"] < 0.05,
                }
            )
        cases[f"{years}-year archive"] = pd.DataFrame(found).mean().to_dict()
    yield from by_row(cases)
