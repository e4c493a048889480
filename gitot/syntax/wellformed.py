"""Ask expat whether a text is well-formed. Nothing external is ever read."""

from __future__ import annotations

import pyexpat
import re

from gitot.errors import InputError

SPACE = " \t\r\n"

# Names may use these since the fifth edition of XML 1.0, which expat predates.
_NAME_CHARACTER = (
    "[\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff]"
)
_LATER_NAME_CHARACTER = "[\u0300-\u036f\u203f\u2040]"  # not the first of a name
_CONTROL_REFERENCE = r"&#(?:x0*(?:1[0-9a-fA-F]|[1-9a-fA-F])|0*(?:[1-9]|[12][0-9]|3[01]));"


def flaw(text: str, namespaces: bool = False) -> InputError | None:
    """The first reason why the text is not well-formed, if there is one."""
    error = _ask_expat(text, namespaces)
    if error is None:
        return None
    relaxed = text
    if re.match(r"\s*<\?xml\s+version\s*=\s*['\"]1\.1", text):
        relaxed = re.sub(_CONTROL_REFERENCE, "&#32;", relaxed)
    if not text.isascii() and "invalid token" in error.cause:
        relaxed = re.sub(_NAME_CHARACTER, lambda found: f"u{ord(found[0]):x}", relaxed)
        relaxed = re.sub(_LATER_NAME_CHARACTER, lambda found: f"0u{ord(found[0]):x}", relaxed)
    if relaxed == text:
        return error
    later = _ask_expat(relaxed, namespaces)
    return error if later and later.line == error.line else later


def _ask_expat(text: str, namespaces: bool) -> InputError | None:
    # Blank lines before the declaration are a common slip that harms no merge.
    body = text.lstrip(SPACE)
    parser = pyexpat.ParserCreate("UTF-8", "\x01" if namespaces else None)
    try:
        # A stray byte must not stand in as "?", which could end an instruction.
        parser.Parse(body if body.isascii() else body.encode("utf-8", "backslashreplace"), True)
    except pyexpat.ExpatError as error:
        cause = pyexpat.ErrorString(error.code)
        if "amplification" in cause:
            cause = "its entities expand without bound"
        skipped = text.count("\n", 0, len(text) - len(body))
        return InputError(cause, error.lineno + skipped, error.offset + 1)
    return None
