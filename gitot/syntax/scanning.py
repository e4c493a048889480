"""Cut text into tokens of markup. They mean nothing unless it is well-formed."""

import re
from functools import cached_property

# The character data before some markup, the markup, an element's name, and ">" if it stays open.
Token = tuple[str, str, str, str]

_QUOTED = r""""[^"]*"|'[^']*'"""
_IN_TAG = r"""[^>"']*+(?>(?:"[^"]*+"[^>"']*+|'[^']*+'[^>"']*+)*)"""
MOST_TAGS = 64  # inside a small element
# One token is a whole element if it is small and holds no namesake, comment or CDATA. So the
# regular expression engine steps over most of a file, and no byte is scanned more often than that.
_TOKEN = re.compile(
    rf"""([^<]*+)(
      <([^\s/>!?]++){_IN_TAG}
        (?: (?<=/)> | >[^<]*+</\3>
        | >(?>(?:[^<]*+<(?![!?]|/?\3[\s/>])){{0,{MOST_TAGS}}})[^<]*+</\3\s*> | (>) )
    | </[^>]*> | <!--.*?--> | <!\[CDATA\[.*?]]> | <\?.*?\?>
    | <!DOCTYPE(?>(?:[^\[>"']+|{_QUOTED}|\[(?>(?:<!--.*?-->|<\?.*?\?>|{_QUOTED}|[^\]])*)])*)>
    | .*)""",  # the end of the text, or all that follows a flaw
    re.ASCII | re.DOTALL | re.VERBOSE,
)
START_TAG = re.compile(rf"<{_IN_TAG}>")
FOR_A_RUN = "<a/><a/>"  # well-formed where a run is, and nowhere else


class Run(str):
    """The source of some whole elements in a row, from the first one's start tag on."""

    lead = ""

    @cached_property
    def tokens(self) -> list[Token]:
        return tokenize(self.lead + self)[:-1]


def tokenize(text: str, start: int = 0) -> list[Token]:
    return _TOKEN.findall(text, start)


def token_at(text: str, start: int) -> Token:
    found = _TOKEN.match(text, start)
    assert found is not None
    return found[1], found[2], found[3] or "", found[4] or ""
