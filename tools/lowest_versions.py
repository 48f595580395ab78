"""Print pip constraints that hold each direct dependency at the lowest version allowed."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [name for names in project["optional-dependencies"].values() for name in names]
for requirement in dict.fromkeys([*project["dependencies"], *extras]):
    if bound := re.match(r"([\w.-]+)>=([\d.]+)", requirement):
        print(f"{bound[1]}=={bound[2]}")
