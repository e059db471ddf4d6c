"""A pytest plugin that fails a test in which qra makes a message that a French reader would see in English.

tests/core/test_translations.py reads the source. This sees what the source cannot tell: a template that
comes from data, and a message that was flattened by an f-string or by `str` on its way into another.
"""

import sys
from collections import deque
from contextlib import suppress

import pytest

from qra.core.language import catalogue, translated
from qra.core.messages import Message, Term
from tools.messages import has_words

_RELAYS = {"error", "warn", "located", "join", "listing", "say", "term", "<lambda>"}


def _maker():
    """The place that asked for the message, if it is in qra and not in a test."""
    frame = sys._getframe(2)
    while frame.f_back and (frame.f_code.co_name in _RELAYS or _in_core(frame)):
        frame = frame.f_back
    if frame.f_globals["__name__"].startswith("qra."):
        return f"{frame.f_globals['__name__']}, line {frame.f_lineno}"
    return None


def _in_core(frame):
    return frame.f_globals["__name__"] in ("qra.core.messages", "qra.core.errors", __name__)


def watch(monkeypatch):
    """Return a set that collects the faults of the messages made from now on."""
    faults, recent = set(), deque(maxlen=40)
    known = catalogue("fr")._catalog
    make_message, make_term = Message.__new__, Term.__new__

    def new_message(cls, template, /, **fields):
        message = make_message(cls, template, **fields)
        if message is template or cls is Term or not (place := _maker()):
            return message
        if template not in known and (has_words(template) if fields else any(map(str.isalpha, template))):
            faults.add(f"{place}: there is no French for {template!r}")
        plain = [value for value in fields.values() if type(value) is str and " " in value]
        faults.update(
            f"{place}: the message {earlier!r} was flattened into a field"
            for value in plain
            for earlier in list(recent)
            if earlier in value
        )
        if message.count(" ") >= 2 and has_words(template if fields else "words"):
            recent.append(str(message))
        return message

    def new_term(cls, key, context="term", /):
        if key and f"{context}\x04{key}" not in known and (place := _maker()):
            faults.add(f"{place}: there is no French for the {context} {key!r}")
        return make_term(cls, key, context)

    def as_english(message):
        english = str.__str__(message)
        if sys._getframe(1).f_code is translated.__code__:  # it has been shown, so it may now be plain
            for shown in [text for text in list(recent) if text in english]:
                with suppress(ValueError):  # another thread was first
                    recent.remove(shown)
        return english

    monkeypatch.setattr(Message, "__str__", as_english, raising=False)
    monkeypatch.setattr(Message, "__new__", staticmethod(new_message))
    monkeypatch.setattr(Term, "__new__", staticmethod(new_term))
    return faults


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    with pytest.MonkeyPatch.context() as monkeypatch:  # around the fixtures too
        item.message_faults = watch(monkeypatch)
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    if item.message_faults:
        pytest.fail("\n".join(sorted(item.message_faults)), pytrace=False)
    return result
