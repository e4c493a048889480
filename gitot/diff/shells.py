"""Give each new node the form in which it enters a log."""

from __future__ import annotations

from gitot.diff.changes import Logs
from gitot.match.stray import is_list, lift_text
from gitot.syntax.tree import DECLARATION, Node, same


def enter(logs: Logs, owner: Node, nodes: dict[int, Node], shells: list[Node]) -> Node:
    """The node to insert for `nodes`, which is one side's new node or the same one from both.

    That is the node as it stands if it can be inserted whole. Otherwise it is an empty shell,
    which is added to `shells` and is filled by each side's operations on it.
    """
    one, other = nodes.get(logs.first), nodes.get(1 - logs.first)
    model = one or other
    assert model is not None
    is_whole = one is None or other is None or same(one, other)
    if one and other:
        model = one if is_whole or one.source < other.source else other
        logs.entered[one] = logs.entered[other] = model
    ours, theirs = logs.sides[0].matching, logs.sides[-1].matching
    if is_whole and nodes.get(0) not in ours.carriers and nodes.get(1) not in theirs.carriers:
        return model
    shell = _empty(model, owner, same_tag=len({node.name for node in nodes.values()}) == 1)
    if len(nodes) == 1 and model.has_text and is_list(logs.policy, model):
        lift_text(model)
    logs.shells[shell] = model
    shells.append(shell)
    for side, node in nodes.items():
        matching = logs.sides[side].matching
        matching.ahead[shell], matching.back[node], matching.changed[shell] = node, shell, None
    return shell


def _empty(model: Node, owner: Node, same_tag: bool) -> Node:
    name = model.name if same_tag else "_"
    if name == DECLARATION:
        start, end = "<?xml?>", ""
    elif model.is_element:
        start, end = f"<{name}>", f"</{name}>"
    else:
        start, end = model.start, model.end
    return Node(name, "", start + end, owner).fill(start, [], "", end)
