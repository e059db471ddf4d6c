"""The values of a model's numerical expressions."""

import math
from collections.abc import Sequence

from qra.core.messages import Message, listing
from qra.frequency.openpsa.elements import Element, evaluate
from qra.frequency.openpsa.grammar import TRUTH
from qra.frequency.openpsa.laws import DEVIATES, OPERATIONS, OutOfRangeError
from qra.frequency.openpsa.names import Names


class Expressions:
    def __init__(self, names: Names, mission_time_h: float) -> None:
        self._names, self._mission_time_h = names, mission_time_h
        self._values: dict[Element, float] = {}

    def value(self, expression: Element) -> float:
        return evaluate(expression, self._inputs, self._combine, self._values)

    def probability(self, holder: Element, subject: str) -> float:
        """The value of the one expression in `holder`."""
        (expression,) = holder.children
        if expression.tag == "parameter":
            unit = self._inputs(expression)[0].attributes.get("unit")
            if unit in ("hours", "hours-1"):
                raise expression.error(
                    "{subject} is the parameter '{name}', in {unit}, which is no probability. Put it in a "
                    "law such as <exponential>, or correct its unit.",
                    subject=subject,
                    name=expression.name,
                    unit=unit,
                )
        if not 0 <= (value := self.value(expression)) <= 1:
            raise expression.error(
                "{subject} is {value!r}. Give a probability, from 0 to 1.", subject=subject, value=value
            )
        return abs(value)  # not -0.0

    def deviates(self) -> list[Element]:
        """The random deviates met so far."""
        return [element for element in self._values if element.tag in DEVIATES]

    def _inputs(self, element: Element) -> Sequence[Element]:
        if element.tag == "parameter":
            return [self._names.find(element, "parameter")]
        return [
            argument
            for child in element.children
            for argument in (child.children if child.tag in ("bin", "case") else [child])
        ]

    def _combine(self, element: Element, inputs: list[float]) -> float:
        tag = element.tag
        if tag in ("float", "int"):
            text = element.attributes["value"]
            value = float(text)
            if math.isinf(value) or (value == 0 and text.lower().partition("e")[0].strip("+-0.")):
                raise element.error(
                    "{text} is beyond what can be computed. Check its exponent.", text=text[:40]
                )
            return value
        if tag == "bool":
            return float(TRUTH[element.attributes["value"]])
        if tag == "system-mission-time":
            _check_unit(element, "hours")
            return self._mission_time_h
        if tag == "parameter":
            _check_unit(element, self._inputs(element)[0].attributes.get("unit"))
        return _operate(element, inputs) if tag in OPERATIONS else inputs[0]


def _check_unit(reference: Element, unit: str | None) -> None:
    if (stated := reference.attributes.get("unit", unit)) != unit:
        defined = Message("in {unit}", unit=unit) if unit else Message("with no unit")
        raise reference.error(
            "<{tag}> has unit='{stated}', but is defined {defined}. Make the two the same.",
            tag=reference.tag,
            stated=stated,
            defined=defined,
        )


def _operate(element: Element, inputs: list[float]) -> float:
    cure = Message("Correct its arguments.")
    try:
        if math.isfinite(value := float(OPERATIONS[element.tag].function(*inputs))):
            return value
    except OutOfRangeError as error:
        cure = Message("Give it {requirement}.", requirement=error.args[0])
    except (ArithmeticError, ValueError):
        pass
    values = listing(f"{value:g}" for value in inputs)
    raise element.error("<{tag}> of {values} has no value. {cure}", tag=element.tag, values=values, cure=cure)
