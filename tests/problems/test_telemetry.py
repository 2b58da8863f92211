"""Telemetry maps: the chapter's examples, the check, the screen, the model and the files."""

import math
from contextlib import suppress
from itertools import islice, product

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.telemetry import FAMILY, TelemetryInstance, brute_force
from boundbench.problems.telemetry.designs import Commutation, candidates, ranked_designs
from boundbench.problems.telemetry.greedy import is_complete, place_greedily
from boundbench.problems.telemetry.instance import signals_of
from boundbench.problems.telemetry.model import Packing
from tests.oracles import solved_case
from tests.support import THOROUGHNESS

FIRST = TelemetryInstance([2, 5, 12, 25, 33], [1, 1, 1, 1, 2], "ABCDE")
SECOND = TelemetryInstance([1, 3, 3, 5], [1, 1, 1, 1], "ABCD")
# Table 8.4, with A moved from B's slot into the free one beside it.
MAP = [2, 15, 5, 15 + 11, 10, 6, 2, 3]


def exact_placement(design):
    return brute_force.place(design.length, design.splits, design.blocks.T.tolist())


def small_designs(count):
    """Tight frames with periods that do not divide one another."""
    for seed in range(count * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        rates = [1, *rng.choice([1, 2, 2, 3, 3, 4, 6], rng.integers(2, 6))]
        words = rng.choice([1, 1, 2, 3], len(rates))
        instance = TelemetryInstance(rates, words, None, rng.choice([18, 40]), 2)
        for design in islice(Commutation(signals_of(instance), 0).designs(), 2):
            yield instance, design


def test_example_1_has_the_printed_design_and_efficiency():
    best = next(ranked_designs(signals_of(FIRST)))
    assert (best.commutation.pacer, best.commutation.frames, best.length) == (2, 6, 15)
    assert best.blocks.tolist() == [[15, 15, 15, 15, 5, 5], [1, 1, 1, 1, 1, 2]]
    assert FIRST.evaluate(MAP) == best.cost == 180
    assert FIRST.efficiency(MAP) == best.efficiency == 110 / 180
    rows = [" ".join(word or "." for word in row) for row in FIRST.cycle_map(MAP)]
    assert len(rows) == 6
    assert rows[0] == rows[2] == rows[4] == "sync sync D E E ID C D E E B . D E E"
    assert rows[1] == "sync sync D E E ID C D E E . A D E E"


def test_example_2_ends_at_rate_3_and_not_at_30_words():
    designs = list(islice(ranked_designs(signals_of(SECOND)), 12))
    has_map = {
        (SECOND.rates[d.commutation.pacer], d.length): exact_placement(d) is not None
        for d in designs
    }
    assert list(has_map.items())[:2] == [((1, 15), False), ((3, 8), True)]
    assert has_map[1, 30]
    assert has_map[5, 7]
    assert [design.efficiency for design in designs[:2]] == [0.8, 0.5]
    assert next(candidates(signals_of(SECOND))).cost == 24


@pytest.mark.parametrize(
    ("entry", "value", "cause"),
    [
        (0, 5, "the last signal is 4"),
        (1, 0, "0 words do not make"),
        (1, 16, "3 samples of 'D' cannot be evenly spaced in 16"),
        (1, 513, "513 words do not make 2 equal"),
        (1, 512 * 45, "more than 256 minor frames"),
        (2, 1, "the sync pattern and the ID are both in slot 1 of minor frame 0"),
        (3, 40, "'A' and 'B' are both in slot 10 of minor frame 2"),
        (3, 25, "'A' and 'B' take turns in slot 10"),
        (3, 90, "'A' does not end within its period of 90"),
        (5, 13, "'C' and 'E' are both in slot 13"),
        (7, 4, "'E' does not end within its period of 5"),
    ],
)
def test_a_wrong_map_is_refused_with_its_fault(entry, value, cause):
    with pytest.raises(InvalidSolutionError, match=cause):
        FIRST.evaluate([*MAP[:entry], value, *MAP[entry + 1 :]])


def test_slow_signals_of_a_class_share_whole_blocks_only():
    instance = TelemetryInstance([2, 1, 1], [1, 2, 2])
    assert instance.evaluate([0, 7, 2, 3, 4, 7 + 4]) == 14
    with pytest.raises(InvalidSolutionError, match="take turns"):
        instance.evaluate([0, 7, 2, 3, 4, 7 + 5])


def test_each_minor_frame_of_a_split_frame_has_sync_words_and_an_id():
    instance = TelemetryInstance([1] * 836, [1] * 836)
    design = next(candidates(signals_of(instance)))
    rows = instance.cycle_map(design.solution(place_greedily(design)))
    assert [(len(row), row[:2], row.count("ID")) for row in rows] == [(421, ["sync"] * 2, 1)] * 2


def test_the_check_accepts_no_map_below_the_optimum():
    """Every list of numbers is tried, so the blocks lose nothing that the rules allow."""
    instance, values = TelemetryInstance([2, 1, 1], [1, 1, 1], None, 7, 2), set()
    for pacer, length in [(0, 4), (0, 5), (1, 6)]:
        slots, places = range(2, length), range(2, length * (2 - pacer))
        for rest in product(slots, slots, places, places):
            with suppress(InvalidSolutionError):
                values.add(instance.evaluate([pacer, length, *rest]))
    assert values == {10} == {instance.evaluate(brute_force.best_map(instance))}


def test_the_solved_cases_have_maps_of_their_value_and_are_of_all_kinds():
    infeasible = split = 0
    for seed in range(120):
        instance, optimum = solved_case("telemetry", seed)
        if optimum is None:
            infeasible += 1
        else:
            best = brute_force.best_map(instance)
            assert instance.evaluate(best) == optimum
            assert instance.why_infeasible() is None
            split += best[1] > instance.longest_frame
    assert 5 < infeasible < 60
    assert split > 5


def test_two_blocks_fit_exactly_when_their_widths_are_within_the_common_divisor():
    """The chapter asks only that each width be below it."""
    for first, second, wide, other in product(range(1, 13), range(1, 13), (1, 2, 3), (1, 2, 3)):
        length = math.lcm(first, second)
        taken = {(slot + k) % length for slot in range(0, length, first) for k in range(wide)}
        fits = any(
            all(
                (s + k) % length not in taken
                for s in range(start, length, second)
                for k in range(other)
            )
            for start in range(second)
        )
        assert fits == (wide + other <= math.gcd(first, second))
    signals = signals_of(TelemetryInstance([1, 2, 3], [1, 2, 2]))
    designs = islice(Commutation(signals, 0).designs(), 2)
    assert [(design.length, design.has_clash()) for design in designs] == [(18, True), (24, False)]


def test_the_screen_the_greedy_rule_and_both_models_agree_with_enumeration():
    screened = refuted = placed = 0
    for instance, design in small_designs(80):
        has_map = exact_placement(design) is not None
        if design.has_clash():
            screened += 1
            assert not has_map
            continue
        refuted += not has_map
        if is_complete(placement := place_greedily(design)):
            placed += 1
            assert instance.evaluate(design.solution(placement)) == design.cost
        packing = Packing([design])
        for cliques in (False, True):
            model = packing.model(cliques)
            rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
            values = milp(model.costs, integrality=1, bounds=Bounds(0, 1), constraints=rows).x
            assert (values is not None) == has_map
            if has_map:
                assert instance.evaluate(packing.solution(values)) == design.cost
                assert not (values[packing.columns_on_sync_words()] > 0.5).any()
    assert min(screened, refuted, placed) >= 3


def test_clique_rows_allow_blocks_of_one_shape_to_share_a_residue():
    # The two signals of period 8 agree modulo 4. The chapter's rows would forbid that.
    instance = TelemetryInstance([1, 2, 3, 3], [1, 1, 1, 1])
    design = next(d for d in Commutation(signals_of(instance), 0).designs() if d.length == 24)
    solution, packing = np.array([0, 24, 4, 5, 3, 2, 6]), Packing([design])
    assert instance.evaluate(solution) == 24
    model, columns = packing.model(True), packing.columns(solution)
    assert (model.matrix @ columns <= model.row_upper).all()


def test_clique_rows_cut_off_points_of_the_slots_relaxation():
    instance = TelemetryInstance([1, 2, 3], [1, 1, 1])
    design = next(d for d in Commutation(signals_of(instance), 0).designs() if d.length == 24)
    most = []
    for cliques in (False, True):
        model = Packing([design]).model(cliques)
        # The first slots that are 2 modulo 4, of the periods 8 and 12.
        costs = -1.0 * np.isin(np.arange(model.costs.size), [1 + 2, 1 + 6, 9 + 2, 9 + 6, 9 + 10])
        rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
        most.append(-milp(costs, bounds=Bounds(0, 1), constraints=rows).fun)
    assert most == pytest.approx([2, 1])


def test_a_map_that_wastes_blocks_is_a_point_of_the_model():
    instance = TelemetryInstance([2, 1, 1], [1, 1, 1])
    design = next(d for d in Commutation(signals_of(instance), 0).designs() if d.length == 6)
    packing, wasteful = Packing([design]), np.array([0, 6, 2, 3, 4, 5])
    assert instance.evaluate(packing.solution(packing.columns(wasteful))) == 12
    assert instance.columns_from_solution([0, 60, 2, 3, 4, 5]) is None


@pytest.mark.parametrize("rates", ["binary", "decimal", "mixed"])
@pytest.mark.parametrize("bits", [640, 1_119_968])
def test_the_generator_has_the_bit_rate_asked_for(bits, rates):
    instance = generate_instances("telemetry", {"bits": bits, "rates": rates})[0].instance
    assert 16 * instance.rates @ instance.words == bits


def test_reasons_for_having_no_map():
    assert "at no frame rate" in TelemetryInstance([1], [6], None, 8, 1).why_infeasible()
    assert "periods clash" in TelemetryInstance([1, 2, 3], [1, 2, 2], None, 18, 1).why_infeasible()


def _read(tmp_path, text):
    (tmp_path / "f.csv").write_text(text)
    return load_instance(tmp_path / "f.csv", "telemetry").instance


def test_a_spreadsheets_file_with_limits_reads_and_is_written_back(tmp_path):
    text = "Flight 7\nLongest frame;64;;\nWords;Parameter;Sample rate (Hz);Notes\n2;pitch;0,1;7\n1;yaw;0,3;\n"
    instance = _read(tmp_path, text)
    assert (instance.names, instance.longest_frame, instance.most_frames) == (
        ("pitch", "yaw"),
        64,
        256,
    )
    assert (instance.rates.tolist(), instance.words.tolist()) == ([0.1, 0.3], [2, 1])
    # In floating point, 0.3 / 0.1 is less than 3.
    assert len(instance.cycle_map([1, 6, 2, 3, 5])) == 3
    assert _read(tmp_path, FAMILY.to_text(instance)).fingerprint() == instance.fingerprint()


@pytest.mark.parametrize("comment", ["# most frames,64", "# most frames: 64"])
def test_a_limit_that_is_commented_out_does_not_hold(comment, tmp_path):
    assert _read(tmp_path, f"{comment}\nname,rate,words\na,1,1\n").most_frames == 256


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,1,1\nb,2,1\n", "line 1: there is no header"),
        ("name,rate,words\n", "line 1: no rows"),
        ("name,rate\na,1\n", "line 1: no column is headed 'words'"),
        ("name,rate,bits\na,1,16\n", "line 1: what the numbers under 'bits'"),
        ("name,rate,hz,words\na,1,1,1\n", "line 1: both 'rate' and 'hz'"),
        ("name,rate,words\na,1,1\na,2,1\n", "line 3: 'a' is on line 2 too"),
        ("name,rate,words\n,1,1\n", "line 2: the signal has no name"),
        ("name,rate,words\na,0,1\n", "line 2: the rate must be above 0"),
        ("name,rate,words\na,0.3333333,1\n", "line 2: .* decimal places"),
        ("name,rate,words\na,fast,1\n", "line 2: 'fast'"),
        ("name,rate,words\na,1,1.5\n", "line 2: the words must be a whole number"),
        ("name,rate,words\na,1,1\nTotal,1,1\n", "line 3: this looks like a sum"),
        ("longest fram,64\nname,rate,words\na,1,1\n", "line 1: above the header"),
        ("most frames,0\nname,rate,words\na,1,1\n", "line 1: 'most frames' must be"),
        ("most frames: 64\nname,rate,words\na,1,1\n", "line 1: 'most frames' needs its number"),
        ("Flight\nLongest frame,64\nname;rate;words\na;1;1\nb;1;1\n", "line 2: 'longest frame' needs"),
        ("longest frame,1,024\nname,rate,words\na,1,1\n", "line 1: .* each to one number"),
        ("most frames,9999\nname,rate,words\na,1,1\n", "The limits allow"),
    ],
)
def test_a_fault_names_its_file_and_line(text, cause, tmp_path):
    with pytest.raises(InputError, match=f"f.csv.*{cause}"):
        _read(tmp_path, text)
