"""Where both sides changed one element's tag: its name, its attributes, their order."""

from __future__ import annotations

from gitot.decide.decisions import Decision, Decisions, doubt
from gitot.decide.text_collisions import blend
from gitot.diff.changes import Change
from gitot.diff.derive import same_value
from gitot.match.align import merge_lines
from gitot.match.kinship import are_akin
from gitot.ot.operations import Set
from gitot.syntax.tags import readable, weave
from gitot.syntax.tree import DECLARATION, Node
from gitot.syntax.words import is_base64


def collide_tags(
    decisions: Decisions, owner: Node, ours: list[Change], theirs: list[Change]
) -> None:
    rivals = {op.field: op for change in theirs for op in change.operations if isinstance(op, Set)}
    for change in ours if rivals else ():
        for mine in change.operations:
            if (
                isinstance(mine, Set)
                and (rival := rivals.get(mine.field))
                and rival.new != mine.new
            ):
                if mine.field == "order":
                    mine.new = rival.new = _merged_order(mine, rival)
                elif change.kind != "spelling":
                    _collide_values(decisions, owner, mine, rival)
    if rivals and any(change.attribute and change.new is None for change in ours + theirs):
        _doubt_renamed_attributes(decisions, owner, ours + theirs)


def _doubt_renamed_attributes(decisions: Decisions, owner: Node, changes: list[Change]) -> None:
    """A new name for an attribute reads as a removal, which agrees with the other's removal."""
    edits = [
        {c.attribute: c for c in changes if c.attribute and c.side == side and not c.is_spelling}
        for side in (0, 1)
    ]
    for name in [name for name in edits[0] if name in edits[1]]:
        pair = [side[name] for side in edits]
        heirs = [_heir(edits[side], edits[1 - side], name) for side in (0, 1)]
        if found := [heir for heir in heirs if heir]:
            if held := decisions.holding.get(pair[0]):
                decisions.add(held, found)
            else:
                deeds = [
                    f"may have renamed it to {h.attribute}" if h else "removed it" for h in heirs
                ]
                message = f"ours {deeds[0]}, and theirs {deeds[1]}"
                written = (f"{heir.attribute}={heir.new!r}" if heir else None for heir in heirs)
                decision = doubt(
                    (f"{name}={pair[0].old!r}", next(written), next(written)), owner, message
                )
                decision.attribute = name
                decisions.add(decision, found)


def _heir(edits: dict[str, Change], others: dict[str, Change], name: str) -> Change | None:
    """The attribute that one side added in the place of one that it removed."""
    if edits[name].new is not None or name.startswith("xmlns"):
        return None
    added = {new: change for new, change in edits.items() if change.old is None}
    is_swap = len(added) == sum(change.new is None for change in edits.values()) == 1
    heirs = [
        n for n, c in added.items() if is_swap or c.new == edits[name].old or are_akin(n, name)
    ]
    return added[heirs[0]] if heirs and others.keys().isdisjoint(heirs) else None


def _merged_order(mine: Set, rival: Set) -> str:
    """The order of the side that rearranged the attributes, with the other's new ones woven in."""
    base = (mine.old or "").split()

    def precedence(names: list[str]) -> tuple[bool, list[str]]:
        kept = [name for name in base if name in names]
        return kept == [name for name in names if name in base], names

    first, second = sorted(((mine.new or "").split(), (rival.new or "").split()), key=precedence)
    return " ".join(weave(first, second))


def _collide_values(decisions: Decisions, owner: Node, mine: Set, rival: Set) -> None:
    changes: list[Change] = [mine.cause, rival.cause]
    attribute = changes[0].attribute
    if same_value(mine.new, rival.new):
        return
    if owner.name == DECLARATION and (mine.new or "").lower() == (rival.new or "").lower():
        return
    if spelling := [change for change in changes if change.is_spelling]:
        decisions.yielded.update(spelling)
        return
    if attribute and mine.old and mine.new and rival.new:
        unit = decisions.logs.policy.of(decisions.logs.real(owner), attribute).value("text")
        if (merged := _blended(mine.old, mine.new, rival.new, unit)) is not None:
            mine.new = rival.new = merged
            decisions.logs.blended.add(owner)
            return
    if attribute is None:
        kind = "rename-rename"
    elif mine.new is None or rival.new is None:
        kind = "delete-update" if mine.new is None else "update-delete"
    else:
        kind = "insert-insert" if mine.old is None else "update-update"
    base, ours, theirs = [value and readable(value) for value in (mine.old, mine.new, rival.new)]
    values = None if owner in decisions.logs.shells else base, ours, theirs
    decision = Decision(kind, values, owner, attribute)
    decision.is_firm = owner not in decisions.logs.shells
    decisions.add(decision, changes)


def _blended(base: str, ours: str, theirs: str, unit: str | None) -> str | None:
    """Without a rule, each line of an attribute is one value."""
    if unit is None:
        return (
            None
            if "\n" not in base + ours + theirs or is_base64(base)
            else merge_lines(base, ours, theirs)
        )
    return None if unit == "whole" else blend(base, ours, theirs, unit)
