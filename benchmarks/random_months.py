"""Play many random sequences of deliveries and corrections, and tally how the versions stand.

    python benchmarks/random_months.py [SEQUENCES] [STEPS] [FIRST_SEED]

tests/support/monthly_cycle.py has the actions and the model of the truth. No version may be both
wrong and final.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from monthly_cycle import RIGHT, WRONG, play
from workbench import MODE, chart_rendering


def main(sequences: int = 30, steps: int = 10, first_seed: int = 0) -> int:
    MODE.renders_charts, tally = False, Counter[str]()
    for seed in range(first_seed, first_seed + sequences):
        with tempfile.TemporaryDirectory() as folder, chart_rendering():
            outcomes, history = play(Path(folder), seed, steps)
        tally += outcomes
        print(f"seed {seed}: {dict(outcomes)}", flush=True)
        if outcomes[RIGHT] < steps:
            print(history)
    print(f"all: {dict(tally)}")
    return bool(tally[WRONG])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
