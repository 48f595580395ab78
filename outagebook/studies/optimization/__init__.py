"""Where to spend on a supply scheme: measures and spending against energy not supplied."""

from outagebook.studies.optimization.problem import Point, Problem, Solution
from outagebook.studies.optimization.solvers import METHODS, minimise

__all__ = ["METHODS", "Point", "Problem", "Solution", "minimise"]
