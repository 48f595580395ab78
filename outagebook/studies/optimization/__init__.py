"""Optimise spending on a supply scheme against the cost of energy not supplied."""

from outagebook.studies.optimization.problem import Point, Problem, Solution
from outagebook.studies.optimization.solvers import METHODS, minimise

__all__ = ["METHODS", "Point", "Problem", "Solution", "minimise"]
