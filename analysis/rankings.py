"""Who leads in a measure, and the tests of that claim. Sentences and tables both come from here."""

from functools import cached_property

import pandas as pd

from .standings import Standings, by_instance, significant_digits
from .statistics import LEAST_INSTANCES, LEVEL, holm, instances_needed, pairwise_tests

MEASURES = {
    "gap": "final value",
    "log_time": "time to proof",
    "log_target": "time to target",
    "primal_integral": "primal integral",
}
"""What is ranked and tested."""


class Ranking:
    """`values` is instances by variants, less being better. `by_sign`: only their order has a meaning."""

    def __init__(self, values: pd.DataFrame, by_sign: bool = False) -> None:
        self.values, self.by_sign = values, by_sign
        self.mean_ranks = values.round(12).rank(axis=1).mean().round(12)

    @cached_property
    def _pairs(self) -> pd.DataFrame:
        return pairwise_tests(self.values, self.by_sign)

    @cached_property
    def places(self) -> "pd.Series[int]":
        """From 1, the best first: by the number of direct comparisons lost, and then by mean rank.

        One that is nowhere better than another, and somewhere worse, is never first.
        """
        lost = self._pairs[~self._pairs["level"]]
        keys = pd.DataFrame(
            {
                "dominated": self.values.columns.isin(lost["second"][lost["worse"] == 0]),
                "losses": lost["second"].value_counts().reindex(self.values.columns, fill_value=0),
                "rank": self.mean_ranks,
            }
        )
        ahead = keys[~keys["dominated"]].sort_values(["losses", "rank"]).iloc[0]
        keys["dominated"] = (keys != ahead).any(axis=1)
        return (keys.groupby(list(keys)).ngroup() + 1).sort_values(kind="stable")

    @property
    def leaders(self) -> list[str]:
        """None if the first is significantly worse than another: pairs can beat each other in a circle."""
        return [name for name in self._firsts if not self.rivals(name)["beaten"].any()]

    def baseline(self, wanted: str | None) -> str:
        """The one that is wanted, if this measure judges it, and otherwise the first."""
        return wanted if wanted is not None and wanted in self.values else self._firsts[0]

    @property
    def needed(self) -> int:
        """The fewest instances on which one of the leader's tests could be significant."""
        return max(LEAST_INSTANCES, instances_needed(len(self.values.columns) - 1))

    @property
    def has_too_few(self) -> bool:
        return len(self.values) < self.needed

    @property
    def is_circular(self) -> bool:
        """Whether even the first loses a direct comparison."""
        return bool(self._pairs["second"][~self._pairs["level"]].isin(self._firsts).any())

    @property
    def _firsts(self) -> list[str]:
        return [str(name) for name in self.places.index[self.places == 1]]

    @cached_property
    def tests(self) -> pd.DataFrame:
        """A claim about the leader needs its tests against the others, and is corrected over those.

        Any other pair is corrected over all pairs. `among` is the number corrected over.
        """
        tests = self._pairs.assign(among=len(self._pairs))
        own = [(tests["first"] == name) | (tests["second"] == name) for name in self._firsts]
        corrected = pd.concat([holm(tests["p"][each]) for each in own]).groupby(level=0).max()
        tests.loc[corrected.index, "p_holm"] = corrected
        tests.loc[corrected.index, "among"] = len(self.values.columns) - 1
        return tests

    def rivals(self, name: str) -> pd.DataFrame:
        """Its tests by rival, the best first, with `better` and `worse` from its own side."""
        tests = self.tests
        won, lost = tests[tests["first"] == name], tests[tests["second"] == name]
        lost = lost.rename(
            columns={"first": "second", "second": "first", "better": "worse", "worse": "better"}
        )
        own = pd.concat([won.assign(ahead=True), lost.assign(ahead=False)]).set_index("second")
        own = own.assign(significant=own["p_holm"] < LEVEL)
        own = own.assign(beaten=own["significant"] & ~own["ahead"])
        return own.loc[[other for other in self.places.index if other != name]]


def make_rankings(standings: Standings) -> dict[str, Ranking]:
    """Those that tell something about one family's runs."""
    made, provers, traced = {}, standings.provers, standings.traced
    if (standings.found > 0).any(axis=None):
        # The values of different instances have no common scale.
        made["gap"] = Ranking(standings.value_ranks, by_sign=True)
    if provers["solved"].any():
        made["log_time"] = Ranking(standings.proof_times(provers, failures_last=True))
    aiming = standings.aiming
    aiming = aiming[aiming.groupby("instance")["target"].transform("nunique") == 1]
    if len(aiming):
        made["log_target"] = Ranking(
            standings.log_times(aiming, aiming["time_to_target"], failures_last=True)
        )
    if traced["primal"].notna().any():
        integrals = by_instance(traced, traced["primal_integral"])
        made["primal_integral"] = Ranking(significant_digits(integrals))
    return made
