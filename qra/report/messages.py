"""Translating the finished English sentences that come from below the report: warnings, notes, sources."""

from qra.report.language import say


def translated(sentence: str) -> str:
    return say(sentence)
