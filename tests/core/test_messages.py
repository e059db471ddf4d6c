"""Messages keep their fields until they are shown. The French is written out by hand."""

import copy
import pickle

import pytest

from qra.core.errors import QraError, suggestion
from qra.core.language import translated, use_language
from qra.core.messages import Message, Term, in_english, join, listing, located

NBSP, THIN = "\N{NO-BREAK SPACE}", "\N{NARROW NO-BREAK SPACE}"


def french(text):
    with use_language("fr"):
        return translated(text)


def test_a_message_is_its_english_until_it_is_shown():
    message = Message("{low} to {high}", low=0.5, high=2.5e-6)
    assert message == "0.5 to 2.5e-06" == translated(message)
    assert french(message) == "0,5 à 2,5·10⁻⁶"


def test_a_name_stays_even_if_it_reads_like_a_message():
    assert french(Message("{low} to {high}", low="yes", high=Term("yes"))) == "yes à oui"
    assert french("None is defined.") == "None is defined."
    assert french(suggestion("{0}x", ["{0}y"])) == f"Vouliez-vous dire «{NBSP}{{0}}y{NBSP}»{NBSP}?"


@pytest.mark.parametrize(
    "carry", [lambda same: same, copy.deepcopy, lambda sent: pickle.loads(pickle.dumps(sent))]
)
def test_the_parts_survive_joining_nesting_and_travel(carry):
    words = "1.5 " + join(Message(" and "), [Term("yes"), "{no}"]) + "."
    error = carry(QraError(located("a.csv", "{error}", error=QraError(words))))
    assert str(error) == "a.csv: 1.5 yes and {no}."
    assert french(error.message) == f"a.csv{NBSP}: 1.5 oui et {{no}}."


def test_a_listing_counts_what_it_leaves_out():
    assert (listing([]), listing(range(5), 2)) == ("none", "0, 1 and 3 more")
    assert french(listing([0.5, Term("no")])) == "0.5, non"


def test_an_error_takes_what_any_exception_takes():
    assert [QraError(*given).args for given in ((), (7,), ("a {b}", 2))] == [(), (7,), ("a {b}", 2)]


def test_plain_english_for_programs():
    ((key, (value,)),) = in_english({Term("yes"): [Message("none")]}).items()
    assert (type(key), type(value)) == (str, str)
