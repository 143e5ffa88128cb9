"""Fished, age-structured stocks whose recruits become their spawners, and their assessments.

It shares no code with the fits, so that it can show where a claim of theirs is wrong.
"""

from yearclass.simulate.closed_loop.ocean import Ocean, simulate
from yearclass.simulate.closed_loop.scenario import Scenario

__all__ = ["Ocean", "Scenario", "simulate"]
