"""Building blocks for test bow-ties."""

import warnings

import qra


def barrier(failure_probability=None, **more):
    """With a justification, so that no ceiling gets in the way."""
    rating = {} if failure_probability is None else {"failure_probability": failure_probability}
    return {"kind": "active", "meets": "all", "justification": "a test"} | rating | more


def tie(causes, top, **more):
    """One central event, `top`. A bare number is a cause per year, or a condition's probability."""
    causes = {
        name: cause if isinstance(cause, dict) else {"per_year": cause} for name, cause in causes.items()
    }
    conditions = {
        name: {"probability": probability} for name, probability in more.pop("conditions", {}).items()
    }
    return {"causes": causes, "conditions": conditions, "central_events": {"top": top}} | more


def analysed(path, name=None, **given):
    """The cases, and the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cases = qra.analyse_bowties(path, name, given=given)
    assert all(warning.category is qra.QraWarning for warning in caught)
    return cases, "\n".join(str(warning.message) for warning in caught)


def top(case):
    return case["central_events"]["top"]


def cut_sets(result):
    return {frozenset(cut_set["events"]) for cut_set in result["cut_sets"]}
