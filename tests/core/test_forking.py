"""Work shared with copies of the process gives what a plain loop gives, whatever befalls the copies."""

import os
import select
import signal
import sys
import time

import pytest

from qra.core import forking

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems use a plain loop")


@pytest.mark.parametrize("mishap", ["none", "error", "kill", "hang"])
def test_answers_are_those_of_a_plain_loop(monkeypatch, mishap):
    monkeypatch.setattr(forking, "PATIENCE_S", 0.1 if mishap == "hang" else 30)
    parent, (reading, writing) = os.getpid(), os.pipe()

    def first():
        if os.getpid() == parent:
            return "here"
        os.write(writing, b"taken")
        return {
            "none": lambda: "there",
            "error": lambda: 1 / 0,
            "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
            "hang": lambda: time.sleep(600),
        }[mishap]()

    with forking.start_forked(
        [first, *(lambda rank=rank: rank**2 for rank in range(300))], cores=2
    ) as finish:
        assert select.select([reading], [], [], 60)[0]
        answers = finish()
    assert answers == ["there" if mishap == "none" else "here", *(rank**2 for rank in range(300))]


def test_an_error_is_raised_here():
    with pytest.raises(ZeroDivisionError), forking.start_forked([lambda: 1 / 0], cores=2) as finish:
        finish()
