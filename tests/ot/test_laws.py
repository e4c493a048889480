"""The exhaustive check at a small bound, proof that it can fail, and the laws on longer logs."""

import laws
import pytest
from composition import compose
from hypothesis import given
from hypothesis import strategies as st

from gitot.ot import transform as functions
from gitot.ot.operations import Delete, Insert, Set, Undelete, toggle
from gitot.ot.state import State, apply
from gitot.ot.transform import cancel, compensate, transform

STATE = State(list("abcdef"), fields={"f": "old", "g": "old"})


def test_composition_keeps_runs_whole_with_their_ranks_and_causes():
    first = [Insert(0, tuple("wxyz"), 5, cause="a")]
    second = [Insert(9, ("v",), 7, cause="b"), Delete(2, 2), Set("f", "p", "q", "c")]
    composed = compose(first, second)
    assert composed == [
        Insert(0, tuple("wx"), 5),
        Insert(0, tuple("yz"), 5, visibility=0),
        Insert(5, ("v",), 7),
        Set("f", "p", "q"),
    ]
    assert [operation.cause for operation in composed] == list("aabc")


def test_derived_operations_keep_their_cause():
    log = [Insert(0, ("x",), cause="a"), Insert(1, ("y",), cause="b"), Delete(1, cause="c")]
    log.append(Set("f", "old", "q", "d"))
    other = [Insert(0, ("x",)), Set("f", "old", "p")]
    assert [operation.cause for operation in transform(log, other)] == list("bacd")
    assert [operation.cause for operation in compensate(log)] == list("abcd")
    assert compensate(log)[-1] == Set("f", "q", "old")


def test_every_tree_is_visited():
    assert [len(list(laws.trees(size))) for size in range(1, 7)] == [1, 1, 2, 5, 14, 42]


def test_tp1_on_all_trees_of_four_nodes():
    assert laws.check_tp1_on_trees(4)["tree states"] == 51


def test_tp2_and_tpc_on_all_lists_of_three():
    assert laws.check_lists(3)["triples on lists"] > 10_000


def test_the_check_catches_a_wrong_tie_break(monkeypatch):
    monkeypatch.setattr(functions, "turn", lambda insert: insert.at)
    with pytest.raises(laws.Broken, match="TP1"):
        laws.check_tp1_on_trees(2)


def test_the_check_catches_a_delete_compensated_by_an_insert(monkeypatch):
    def reinsert(log):
        undo = compensate(log)
        return [Insert(op.at, ("back",) * op.count) if type(op) is Undelete else op for op in undo]

    monkeypatch.setattr(functions, "compensate", reinsert)
    with pytest.raises(laws.Broken, match="TPC"):
        laws.check_triple(STATE, [Delete(0)], [Insert(0, ("x",))], [Insert(0, ("y",))])


@st.composite
def logs(draw, length=6):
    places = st.tuples(st.integers(0, length), st.integers(0, 1), st.sampled_from(["x", "y", "xy"]))
    log = [
        Insert(at, tuple(text), rank)
        for at, rank, text in sorted(draw(st.sets(places, max_size=4)))
    ]
    cuts = sorted(draw(st.sets(st.integers(0, length), max_size=5)))
    for start, end in zip(cuts, cuts[1:]):
        log += toggle(start, end - start, draw(st.integers(-2, 1)))
    for field in draw(st.sets(st.sampled_from("fg"))):
        log.append(Set(field, "old", draw(st.sampled_from([None, "", "p", "q"]))))
    return log


@given(logs(), logs(), logs())
def test_three_logs_converge(a, b, c):
    def in_turn(first, second, third):
        second_late = transform(second, first)
        return laws.after(
            STATE, first, second_late, transform(transform(third, first), second_late)
        )

    assert in_turn(a, b, c) == in_turn(b, a, c) == in_turn(c, b, a)


@given(logs(), st.data())
def test_a_composed_log_does_what_both_do(first, data):
    second = data.draw(logs(len(apply(STATE, first).cells)))
    second = [op for op in second if not isinstance(op, Set)] + compensate(
        first[-1:] if first and isinstance(first[-1], Set) else []
    )
    assert laws.after(STATE, compose(first, second)) == laws.after(STATE, first, second)


@given(logs(), logs())
def test_compensation_takes_back_one_log_and_leaves_the_other(a, b):
    a, b = ([op for op in log if not isinstance(op, Set)] for log in (a, b))
    a_late = transform(a, b)
    undone = apply(apply(apply(STATE, b), a_late), compensate(a_late))
    assert undone.visible() == apply(STATE, b).visible()


def test_a_transformed_set_knows_what_it_overwrites():
    assert transform([Set("f", "old", "q")], [Set("f", "old", "p")]) == [Set("f", "p", "q")]
    assert transform([Set("f", "old", "p")], [Set("f", "old", "p")]) == []
    assert compose([Set("f", "old", "p")], [Set("f", "p", "q")]) == [Set("f", "old", "q")]


def test_a_cancelled_insertion_stays_as_a_tombstone():
    log = [
        Insert(0, ("x",), cause=1),
        Delete(0, cause=2),
        Delete(1, 2, cause=3),
        Set("f", "a", "b", 4),
    ]
    assert cancel(log, {1, 2, 4}) == [Insert(0, ("x",), visibility=0), Delete(1, 2)]
    assert Delete(0) != Undelete(0)


@pytest.mark.parametrize("causes", [set(), {1}, {2}, {3}, {1, 3}, {1, 2, 3, 4}])
def test_taking_back_is_the_log_composed_with_its_compensation(causes):
    log = [Insert(0, ("x", "y"), cause=1), Insert(2, ("z",), cause=2), Delete(1, 2, cause=3)]
    log.append(Set("f", "a", "b", 4))
    undone = [each for each in compensate(log) if each.cause in causes]
    assert cancel(log, causes) == compose(log, undone)


def test_a_value_outweighs_its_absence_and_an_empty_one():
    assert transform([Set("f", "x", "")], [Set("f", "x", None)]) == [Set("f", None, "")]
    assert transform([Set("f", "x", "A")], [Set("f", "x", "")]) == [Set("f", "", "A")]
    assert repr(Insert(1, ("x",))) == "Insert(1, ('x',), 0, 1)"
