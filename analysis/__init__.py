"""Measures, profiles and reports, on the data frames of `Study.runs()` and `Study.traces()`."""

from .measures import with_measures
from .profiles import performance_profile, quality_ratios, time_ratios
from .summary import summarise

__all__ = ["performance_profile", "quality_ratios", "summarise", "time_ratios", "with_measures"]
