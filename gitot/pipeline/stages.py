"""Three versions in, one result out: parse, diff, collide, doubt, settle, replay, check, mark."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from gitot.decide.collide import collide
from gitot.decide.decisions import CHOICES, SIDES, Decision, Decisions
from gitot.decide.following import follow_moves
from gitot.decide.tree_collisions import find_cycle
from gitot.diff.carried import find_seams
from gitot.diff.changes import Change
from gitot.diff.derive import derive
from gitot.doubt.questions import raise_doubts
from gitot.doubt.surroundings import doubt_surroundings
from gitot.errors import InputError
from gitot.habits.keeping import Habits
from gitot.pipeline.result import Options, Result, whole_conflict
from gitot.pipeline.second_opinion import second_opinion
from gitot.pipeline.soundness import Inspector, blame
from gitot.policy.load import load_policy
from gitot.syntax.encoding import Form, belies_declaration, decode
from gitot.syntax.tree import Node, parse_trusted
from gitot.syntax.wellformed import flaw
from gitot.write import forms
from gitot.write.layout import adopt_layout
from gitot.write.pieces import Piece, join
from gitot.write.states import Replay
from gitot.write.writer import Writer

FOLD_FROM = 200_000  # characters; below this, folding saves less than its import takes
_MOST_ROUNDS = 40  # each may take a bisection; past this, the whole file is the conflict
_TRIAL_ROUNDS = 2  # after which it shows whether one decision mends many faults


def merge_trees(base: bytes, ours: bytes, theirs: bytes, options: Options) -> Result:
    """Raises InputError for a version that is not XML, and PolicyError for a broken policy."""
    versions = {"base": base, "ours": ours, "theirs": theirs}
    # Git's working-tree-encoding stores UTF-8 under any declaration; one version may give it away.
    as_utf8 = any(map(belies_declaration, versions.values()))
    texts, stored = zip(*(_decoded(name, data, as_utf8) for name, data in versions.items()))
    return _merge_documents(_parsed([*texts]), forms.merged_form(*stored), options)


def _parsed(texts: list[str]) -> list[Node]:
    """The three trees, in one form."""

    def check(number: int) -> None:
        # Git gives an empty base where both sides added the file.
        _check(("base", *SIDES)[number], texts[number], may_be_empty=not number)

    check(0)
    if len(texts[0]) >= FOLD_FROM and forms.are_alike(texts):
        return _parse_large(texts, check)
    check(1)
    if not texts[0] and len(texts[1]) >= FOLD_FROM and forms.are_alike(texts[1:]):
        return [parse_trusted(""), *_parse_large(texts[1:], lambda _: check(2))]
    check(2)
    alike = forms.with_merged_prefixes(forms.with_merged_newlines(texts))
    return _parse_large(alike) if len(alike[0]) >= FOLD_FROM else [*map(parse_trusted, alike)]


def _parse_large(texts: list[str], check: Callable[[int], object] = bool) -> list[Node]:
    from gitot.syntax.folding import parse_folded

    return parse_folded(texts, check)


def _merge_documents(documents: list[Node], form: Form, options: Options) -> Result:
    policy = load_policy(options.path, documents, options.files, options.policy)
    if not options.heeds_on_conflict:
        policy = policy.without("on-conflict")
    if policy.names_a_side and options.merges_bases():
        policy = policy.for_merge_bases()
    logs = derive(documents[0], documents[1:], policy)
    seams = find_seams(logs)
    decisions = collide(logs, seams)
    raise_doubts(decisions, seams)
    hosts = follow_moves(decisions)
    doubt_surroundings(decisions)
    adopt_layout(logs)
    if not form.codec.startswith("utf"):
        forms.collide_with_encoding(decisions, form)
    replay, inspector = Replay(logs), Inspector(logs)
    habits = Habits(decisions, replay)
    habits.keep()
    if decisions and (by_line := second_opinion(decisions, inspector, habits)):
        return Result(forms.encode(by_line, form), [by_line], form, [])
    outcome = _make_sound(decisions, replay, inspector, hosts)
    if isinstance(outcome, str) and not decisions:
        outcome = second_opinion(decisions, inspector, habits, outcome) or outcome
    if isinstance(outcome, Decision):
        texts = [document.source for document in documents]
        result = whole_conflict(texts, form, options.style(), outcome.kind, outcome.message)
    elif decisions:
        from gitot.pipeline.presentation import decided_result

        result = decided_result(replay, decisions, form, options)
    else:
        pieces: list[Piece] = [outcome]
        result = Result(forms.encode(outcome, form), pieces, form, [])
    result.warnings = inspector.validators.warnings
    return result


def read_document(data: bytes, name: str) -> tuple[Node, Form]:
    """One version as a tree; no bytes at all are an empty document. `name` is for errors."""
    text, form = _decoded(name, data)
    _check(name, text, may_be_empty=True)
    return parse_trusted(text), form


def _decoded(name: str, data: bytes, as_utf8: bool = False) -> tuple[str, Form]:
    try:
        return decode(data, as_utf8=as_utf8)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _check(name: str, text: str, may_be_empty: bool) -> None:
    is_absent = may_be_empty and (not text or text.isspace())
    if not is_absent and (error := flaw(text)):
        raise InputError(f"{name}: {error}")


def _make_sound(
    decisions: Decisions, replay: Replay, inspector: Inspector, hosts: set[Change]
) -> str | Decision:
    """Add decisions until taking either side everywhere is sound.

    Returns the text, which is the result if there is no decision. Returns the last decision
    instead, if the trouble cannot be narrowed down.
    """
    for round_number in range(_MOST_ROUNDS):
        _settle(decisions)
        faults = Counter[str]()
        if moves := _cycle_in_any_choice(decisions):
            found = [(_cycle_decision(decisions, moves), moves)]
        else:
            inspector.heed(decisions)
            mended = _check_copies(decisions, replay, inspector)
            for choice in ("ours",) if decisions.are_settled else ("theirs", "ours"):
                stretches = Writer(replay, decisions.cancelled(choice)).stretches()
                text = "".join(stretches)
                if faults := inspector.new_faults(text, stretches) - mended[choice]:
                    found = blame(decisions, replay, inspector, choice, sorted(faults))
                    break
            else:
                return text
        is_hopeless = round_number >= _TRIAL_ROUNDS and len(faults) > _MOST_ROUNDS * len(found)
        if is_hopeless or not sum(_narrow(decisions, hosts, *each) for each in found):
            break
    return found[0][0]


def _narrow(
    decisions: Decisions, hosts: set[Change], decision: Decision, culprits: list[Change]
) -> bool:
    """Enter a decision, unless that cannot help."""
    culprits = decisions.with_dependants(culprits)
    holders = {decisions.holding.get(change) for change in culprits}
    earlier = next(iter(holders), None)
    is_stuck = len(holders) == 1 and earlier is not None and earlier.took is None
    if not culprits or is_stuck or not hosts.isdisjoint(culprits):
        return False
    decision.is_locked = any(holder and holder.took for holder in holders)
    decisions.add(decision, culprits)
    return True


def _settle(decisions: Decisions) -> None:
    if not decisions:
        return
    from gitot.decide.settle import settle

    for decision in decisions:
        if decision.took is None and not decision.is_locked:
            settle(decisions.logs, decision)


def _check_copies(
    decisions: Decisions, replay: Replay, inspector: Inspector
) -> dict[str, Counter[str]]:
    """Where a rule keeps two copies of an element, the logs give only ours. Returns for each side
    the faults that the second copies mend. If they cause one, their decisions are opened again."""
    doubled = [each for each in decisions if each.took == "both" and not each.fits_both]
    mended = {side: Counter[str]() for side in SIDES}
    if not doubled:
        return mended
    from gitot.pipeline.presentation import written

    inspector.count_everything()
    pieces = written(replay, decisions)
    contested = {change for decision in doubled for change in decision.changes}
    for side in SIDES:
        cancelled, both = decisions.cancelled(side), inspector.new_faults(join(pieces, side))
        writers = Writer(replay, cancelled), Writer(replay, cancelled ^ contested)
        ours, theirs = (inspector.new_faults(writer.document()) for writer in writers)
        if both - (ours & theirs):
            for decision in doubled:
                decision.took, decision.rule, decision.is_locked = None, None, True
            return {side: Counter() for side in SIDES}
        mended[side] = ours - both
    return mended


def _cycle_in_any_choice(decisions: Decisions) -> list[Change]:
    """Every choice gets written, and one that puts nodes inside each other would never end."""
    logs = decisions.logs
    choices = CHOICES if any(log.departure_of for log in logs.sides) else ()
    return next(filter(None, (find_cycle(logs, decisions.cancelled(c)) for c in choices)), [])


def _cycle_decision(decisions: Decisions, moves: list[Change]) -> Decision:
    node = min((node for move in moves for node in move.came), key=lambda node: node.source)
    return Decision("move-cycle", decisions.values(node), node)
