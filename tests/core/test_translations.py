"""Every text that qra can show has its French. `python -m tools.update_translations` lists what lacks."""

import ast
import re

import pytest

from tools import messages
from tools.update_translations import CATALOGUE, needs_translation, read_catalogue, updated_catalogue

FRENCH = {(entry.id, entry.context): entry.string for entry in read_catalogue() if entry.id}


def test_no_text_escapes_the_catalogue():
    assert list(messages.faults()) == []


def test_every_text_has_its_french():
    texts = messages.texts()
    assert len(texts) > 2000  # else the search has stopped finding them
    assert [text for text in texts if needs_translation(text) and not FRENCH.get(text[:2])] == []


def test_the_catalogue_holds_nothing_else():
    assert CATALOGUE.read_text("utf-8") == updated_catalogue()
    assert not any(entry.fuzzy for entry in read_catalogue() if entry.id)


def test_the_french_has_the_same_fields_and_keys():
    def keys(text):
        """What the user must type, less the words in capitals that stand for their own."""
        return {re.sub("[A-Z]{3,}", "", code) for code in re.findall("`[^`]*`", text)}

    templates = [
        (english, text) for (english, _), text in FRENCH.items() if re.search(r"\{[a-z]\w*[}:!]", english)
    ]
    names = re.compile(r"\{[a-z]\w*(?:[:!][^ {}]*)?\}")
    assert [
        english for english, text in templates if {*names.findall(english)} != {*names.findall(text)}
    ] == []
    assert [english for (english, _), text in FRENCH.items() if not keys(english) <= keys(text)] == []


def test_no_french_line_can_start_with_a_colon():
    """French puts a no-break space before its double marks, and inside its quotation marks."""
    assert [text for text in FRENCH.values() if re.search(r" [:;?%»]|« ", re.sub("`[^`]*`", "", text))] == []


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ('raise QraError(f"{x} is wrong.")', "an f-string loses its fields"),
        ('origin.warn("{count} are {kind}.", count=1)', "no value is given for ['kind']"),
        ('notes.append("this is left out")', "is not a Message"),
        ("origin.warn(\"{x}.\", x='one of them' if y else z)", "is not a Message"),
    ],
)
def test_the_search_finds_each_kind_of_escape(monkeypatch, source, words):
    monkeypatch.setattr(messages, "modules", lambda: {"a.py": ([source], ast.parse(source))})
    assert words in next(messages.faults())
