"""The fuzzer's checks, on its seeds and on each input that ever failed them."""

import pytest
from fuzz import CHECKS, seeds

FINDS = [("xml", b"<?pi \x81><a><![CDATA[<]]>\xff q?></a>")]


@pytest.mark.parametrize("target", CHECKS)
def test_seeds(target):
    examples = seeds(target)
    assert all(examples)
    for example in examples:
        CHECKS[target](example)


@pytest.mark.parametrize(("target", "data"), FINDS)
def test_finds(target, data):
    CHECKS[target](data)
