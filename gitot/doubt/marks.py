"""A value that marks one sibling, such as the default, and that each side gave to another."""

from gitot.decide.decisions import Decisions, doubt
from gitot.diff.changes import Change, Logs
from gitot.syntax.tree import Node

Mark = tuple[Node | None, str, str]  # a parent, an attribute of one of its children, and its value


def doubt_moved_marks(decisions: Decisions) -> None:
    logs = decisions.logs
    given: list[dict[Mark, Change]] = []
    for mark, holder in _taken_by_both(logs).items():
        given = given or [_given(logs, side) for side in (0, 1)]
        ours, theirs = (changes.get(mark) for changes in given)
        if ours and theirs and ours.node is not theirs.node and _was_only_one(mark, holder):
            message = f'both sides moved {mark[1]}="{mark[2]}" from here, to different siblings'
            values = holder.source, *decisions.sources([ours, theirs])
            decisions.add(doubt(values, holder, message), [ours, theirs])


def _taken_by_both(logs: Logs) -> dict[Mark, Node]:
    taken = {}
    for owner in logs.contested():
        ours, theirs = logs.sides[0].by_owner[owner], logs.sides[1].by_owner[owner]
        changed = [change.attribute for change in ours if not change.is_spelling]
        for change in theirs:
            name, old = change.attribute, change.old
            # A number that tools count anew is no mark; habits see to those.
            if name and old and name in changed and not (change.is_spelling or old.isdecimal()):
                taken[owner.parent, name, old] = owner
    return dict(sorted(taken.items(), key=lambda item: item[0][1:]))


def _given(logs: Logs, side: int) -> dict[Mark, Change]:
    given: dict[Mark, Change] = {}
    for change in logs.sides[side].content_changes():
        if change.attribute and change.new:
            given[change.owner.parent, change.attribute, change.new] = change
        elif logs.is_own(change):
            values = logs.real(change.node).attributes.items()
            given.update({(change.owner, name, value): change for name, value in values})
    return given


def _was_only_one(mark: Mark, holder: Node) -> bool:
    parent, name, value = mark
    siblings = parent.children_named(holder.name) if parent else []
    values = [sibling.attributes.get(name) for sibling in siblings]
    return values.count(value) == 1 and len(set(values)) == 2
