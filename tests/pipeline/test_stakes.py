"""A node can stop being a target, or gain a key, with no change to the node itself."""

import pytest
from merging import clean, conflicted, lines

ITEM = '<item id="pump" title="the one by the old well" note="{}"/>'
USE = '<use ref="pump"/>'


def refers_to(target):
    return f'[[rule]]\nmatch = "//use/@ref"\nrefers-to = "{target}"\n'


def messages(*arguments):
    return [conflict.message for conflict in conflicted(*arguments).conflicts]


@pytest.mark.parametrize("note", ["as it was", "edited"])
@pytest.mark.parametrize("holder", ["{}", '<set id="s">{}</set>'])
def test_a_target_that_moves_out_of_reach(holder, note):
    def version(current, retired, *uses):
        defs = "<defs>", '<item id="first"/>', current, "</defs>"
        return lines(*defs, "<old>", '<item id="last"/>', retired, "</old>", *uses)

    before, after = (holder.format(ITEM.format(each)) for each in ("as it was", note))
    versions = version(before, ""), version("", after), version(before, "", USE)
    assert messages(*versions, refers_to("//defs//item/@id")) == [
        "<use> refers to 'pump', which does not exist"
    ]
    assert USE in clean(*versions, refers_to("//item/@id"))


@pytest.mark.parametrize(
    "target, start, changed",
    [
        ("//g[@on='yes']/item/@id", '<g on="yes">', '<g on="no">'),
        ("//g[on='yes']/item/@id", "<g><on>yes</on>", "<g><on>no</on>"),
    ],
)
def test_a_target_whose_parent_changes(target, start, changed):
    def version(tag, *uses):
        return lines(tag, ITEM.format(""), "</g>", "<gap/>", *uses)

    assert messages(version(start), version(changed), version(start, USE), refers_to(target)) == [
        "<use> refers to 'pump', which does not exist"
    ]
