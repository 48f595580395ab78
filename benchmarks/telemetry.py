"""Time the diagnosis of the example's 60-channel substation as the snapshots grow in number.

    python benchmarks/telemetry.py

This is a hard case: nearly every snapshot shows a different state, and half have one wrong
signal. "study" is the whole job from the CSV file on: reading, E2, diagnosis and error rates.
"""

import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from outagebook.reading.logs import read_log
from outagebook.studies.outcome import ClassRecord, StudyContext
from outagebook.studies.telemetry import study
from outagebook.studies.telemetry.diagnosis import diagnose
from outagebook.studies.telemetry.priors import equal_priors
from outagebook.studies.telemetry.spec import TelemetrySpec
from outagebook.studies.telemetry.topology import consistent_states
from outagebook.yaml_models import read_yaml

EXAMPLE = Path(__file__).parents[1] / "data" / "studies" / "substation-signals.yaml"
SIZES = (12_500, 25_000, 50_000, 100_000, 200_000)


def no_archive(where: Mapping[str, str]) -> ClassRecord:
    raise LookupError(where)


def time_study_s(settings: dict, snapshots: pd.DataFrame) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "study.yaml")
        path.write_text(yaml.safe_dump(settings))
        snapshots.to_csv(path.with_name(settings["snapshots"]["path"]), index=False)
        start = time.perf_counter()
        study.run(path, StudyContext(path.name, path.with_name, read_log, no_archive))
        return time.perf_counter() - start


def main() -> None:
    settings = read_yaml(EXAMPLE) | {"prior_log": None, "error_probability": 0.01}
    space = consistent_states(TelemetrySpec.model_validate(settings).switchgear())
    channels = len(space.channels)
    generator = np.random.default_rng(1)
    print(f"{channels} channels, {space.size:,} nodes")
    print("snapshots  flagged  true one leads  clean flagged  diagnosis, s  study, s  us each")
    for size in SIZES:
        snapshots = space.sample(size, generator)
        wrong = generator.integers(channels, size=size // 2)
        snapshots[np.arange(len(wrong)), wrong] ^= 1
        start = time.perf_counter()
        found = diagnose(space, equal_priors(space), np.full(channels, 0.01), snapshots)
        diagnosis_s = time.perf_counter() - start
        planted = found.flagged < len(wrong)
        leads = found.leading[planted, wrong[found.flagged[planted]]].sum()
        study_s = time_study_s(settings, pd.DataFrame(snapshots, columns=space.channels))
        print(
            f"{size:9,}{len(planted):9,}{leads:16,}{(~planted).sum():15,}"
            f"{diagnosis_s:14.2f}{study_s:10.2f}{1e6 * study_s / size:9.0f}"
        )


if __name__ == "__main__":
    main()
