"""Measures, profiles, statistics and the report, on the frames of `Study.runs()` and `Study.traces()`."""

from .claims.claim import Claim
from .comparison import Comparison, compare
from .curves import with_curve_measures
from .figures.chart import Chart
from .measures import with_measures
from .profiles import performance_profile, quality_ratios, target_ratios, time_ratios
from .tabulation.summary import summarise

__all__ = [
    "Chart",
    "Claim",
    "Comparison",
    "compare",
    "performance_profile",
    "quality_ratios",
    "summarise",
    "target_ratios",
    "time_ratios",
    "with_curve_measures",
    "with_measures",
]
