"""Merges that look clean and are not, and others that need care to come out right."""

import pytest
from merging import choices, clean, conflicted, kinds, lines, merged, rule


def units(*texts):
    body = "".join(f'<trans-unit id="{n}">{text}</trans-unit>\n' for n, text in enumerate(texts, 1))
    return f"<xliff><file><body>\n{body}</body></file></xliff>"


OPEN, NEW, DONE = "<source>Open</source>", "<source>New</source>", "<target>Auf</target>"


def test_an_edit_follows_a_renumbered_entry():
    assert clean(units(OPEN), units(NEW, OPEN), units(OPEN + DONE)) == units(NEW, OPEN + DONE)


def test_children_added_at_one_place_take_the_formats_order():
    note = "<note>n</note>"
    assert clean(units(OPEN), units(OPEN + note), units(OPEN + DONE)) == units(OPEN + DONE + note)


@pytest.mark.parametrize(
    ("path", "frame", "old", "new"),
    [
        (
            "a.ts",
            "<TS><context><message><source>{}</source><t>{}</t></message></context></TS>",
            "",
            "Auf",
        ),
        (
            "a.csproj",
            '<Project><ItemGroup><Reference Include="{}" Version="{}"/></ItemGroup></Project>',
            "1",
            "2",
        ),
        ("a.plist", "<plist><dict><key>{}</key><{}/></dict></plist>", "true", "false"),
    ],
)
def test_a_replaced_entry_does_not_inherit_the_others_edit(path, frame, old, new):
    base, theirs = frame.format("Open file", old), frame.format("Open file", new)
    assert kinds(base, frame.format("Delete", old), theirs, path=path) == ["delete-update"]
    assert clean(base, frame.format("Open files", old), theirs, path=path) == frame.format(
        "Open files", new
    )


@pytest.mark.parametrize("versions", [("100", "001", "105"), ("1010", "0101", "1015")])
def test_a_value_in_an_array_is_not_taken_to_have_moved(versions):
    assert conflicted(*(lines(*(f"<i>{v}</i>" for v in values)) for values in versions))


def test_a_type_and_a_value_do_not_blend():
    plist = "<plist><dict><key>A</key><{0}>{1}</{0}></dict></plist>".format
    assert kinds(plist("string", 1), plist("integer", 1), plist("string", "abc")) == ["atomic"]


class TestInlineTags:
    TEXT = "<p>{} b c {} <b>{} f g {}</b> {} j.</p>".format

    @pytest.mark.parametrize(("ours", "theirs"), [("aDehi", "adEhi"), ("adehI", "adeHi")])
    def test_do_not_separate_near_edits(self, ours, theirs):
        assert kinds(*(self.TEXT(*words) for words in ("adehi", ours, theirs))) == ["update-update"]

    @pytest.mark.parametrize(
        ("ours", "theirs", "both"),
        [("Adehi", "adEhi", "AdEhi"), ("aDehi", "adeHi", "aDeHi"), ("aDEhi", "adEhi", "aDEhi")],
    )
    def test_let_far_and_shared_edits_merge(self, ours, theirs, both):
        assert clean(*(self.TEXT(*words) for words in ("adehi", ours, theirs))) == self.TEXT(*both)

    def test_have_spaces_between_them_that_are_content(self):
        base, spaced = (lines(f"<p><b>a</b>{space}<i>b</i></p>", "<hr/>") for space in ("", " "))
        assert kinds(base, spaced, lines("<hr/>")) == ["update-delete"]


def test_a_double_wrap_is_not_a_rename():
    base, ours = '<r><c k="1" id="c">a b c</c></r>', '<r><c id="c">a b c</c></r>'
    assert kinds(base, ours, '<r><w><w><c k="1">a b c</c></w></w></r>') == ["update-delete"]


def test_a_renamed_and_edited_element_is_not_revived():
    base, ours = '<r><b v="1">x y</b></r>', '<r><a v="1" k="2">x y</a></r>'
    assert kinds(base, ours, "<r/>") == ["update-delete"]


class TestAnInsertionAmongWrappedNeighbours:
    OLD = [f'<e id="{n}"/>' for n in range(10)]
    NEW = [*OLD[:5], '<e id="new"/>', *OLD[5:]]

    @staticmethod
    def wrapped(children):
        return lines("<g>", *(f"  {child}" for child in children), "</g>")

    def test_follows_past_a_neighbour_that_was_deleted(self):
        def without(children):
            return [child for child in children if child != self.OLD[5]]

        merged_text = clean(lines(*self.OLD), self.wrapped(without(self.OLD)), lines(*self.NEW))
        assert merged_text == self.wrapped(without(self.NEW))

    def test_follows_into_a_list_with_stray_text(self):
        base, ours, theirs = (
            lines("${x}", *self.OLD),
            self.wrapped(["${x}", *self.OLD]),
            lines("${x}", *self.NEW),
        )
        assert clean(base, ours, theirs) == self.wrapped(["${x}", *self.NEW])

    def test_conflicts_if_they_went_into_running_text(self):
        ours = lines(f"<p>See {self.OLD[4]} and {self.OLD[5]}.</p>")
        assert kinds(lines(*self.OLD[4:6]), ours, lines(*self.NEW[4:7])) == ["context"]


def test_both_halves_of_a_split_paragraph_are_in_the_hunk():
    ours, theirs = lines("<p>a b c d e</p>", "<p>f g h</p>"), lines("<p>a b c d e f g X</p>")
    result = conflicted(lines("<p>a b c d e f g h</p>"), ours, theirs)
    assert list(choices(result.content.decode())) == [ours, theirs]


def test_a_paint_server_that_the_other_side_deleted():
    svg = "<svg><defs>{}</defs><rect {}/></svg>".format
    gradient = '<linearGradient id="g"/>'
    assert kinds(svg(gradient, ""), svg("", ""), svg(gradient, 'fill="url(#g)"')) == ["invalid"]


class TestEntities:
    @staticmethod
    def declaring(*entities):
        body = "".join(f'<!ENTITY {entity[0]} "{entity[1]}">\n' for entity in entities)
        return f"<!DOCTYPE r [\n{body}]>\n<r/>\n"

    def test_merge_by_line(self):
        versions = (self.declaring(*pair) for pair in (("a1", "b1"), ("a2", "b1"), ("a1", "b2")))
        assert clean(*versions) == self.declaring("a2", "b2")

    def test_declared_twice_conflict(self):
        ours, theirs = self.declaring("c8", "a1", "b1"), self.declaring("a1", "b1", "c9")
        result = conflicted(self.declaring("a1", "b1"), ours, theirs)
        assert result.conflicts[0].message == "duplicate entity 'c'"


class TestComments:
    def test_come_back_with_their_element(self):
        base, theirs = lines("<!-- a -->", "<f>1</f>", "<g/>"), lines("<g/>")
        ours = base.replace("1", "2")
        assert clean(base, ours, theirs, rule("//f", 'on-conflict = "edit"')) == ours

    def test_above_different_new_elements_are_each_kept(self):
        note = "<!-- new -->"
        assert clean(lines("<a/>"), lines("<a/>", note, "<b/>"), lines("<a/>", note, "<c/>")) == (
            lines("<a/>", note, "<b/>", note, "<c/>")
        )


def test_a_deletion_follows_a_wrap_and_an_unwrap():
    x, y = '<i id="x"/>', '<i id="y"/>'
    flat, wrapped = "<r>{}</r>".format, "<r><g>{}</g></r>".format
    assert clean(flat(x + y), wrapped(x + y), flat(x)) == wrapped(x)
    assert clean(wrapped(x + y), flat(x + y), wrapped(x)) == flat(x)
    assert kinds(flat(x + y), flat(f"{x}<g>{y}</g>"), flat(x)) == ["update-delete"]


class TestANewElementTakesTheOtherSidesStyle:
    BASE = lines('<a x="1"/>')
    THEIRS = lines('<a x="1"/>', '<k y="2" z="it\'s">', "  <q>a b</q>", "</k>")

    @staticmethod
    def minified(text):
        return "".join(line.strip() for line in text.splitlines()) + "\n"

    def test_one_line(self):
        assert clean(self.BASE, self.minified(self.BASE), self.THEIRS) == self.minified(self.THEIRS)

    def test_many_lines(self):
        assert clean(self.minified(self.BASE), self.BASE, self.minified(self.THEIRS)) == self.THEIRS

    def test_quotes(self):
        assert "<k y='2' z=\"it's\">" in clean(self.BASE, self.BASE.replace('"', "'"), self.THEIRS)


@pytest.mark.parametrize(
    "versions",
    [
        (lines('<e id="a">1</e>', "<z/>"), lines("<z/>"), lines('<e id="a">2</e>', "<z/>")),
        (lines('<e id="a"><f>1</f></e>'), lines('<e id="a"/>'), lines('<e id="a"><f>2</f></e>')),
    ],
)
def test_two_answers_to_an_embedded_conflict_conflict(versions):
    shared = merged(*versions, '[[file]]\nconflicts = "embedded"').content.decode()
    result = conflicted(shared, *versions[1:])
    assert [text.split() for text in choices(result.content.decode())] == [
        v.split() for v in versions[1:]
    ]
    assert clean(shared, versions[2], versions[2]) == versions[2]
