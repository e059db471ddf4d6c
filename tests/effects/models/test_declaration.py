"""A faulty declaration fails at once. The rules are those of docs/adding-a-model.md."""

import ast
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

import qra
from qra.core.model_info import ModelsUsed
from qra.effects.explosions.blast import Blast
from qra.effects.models import SHIPPED, Default, Parameters, ReleaseParameters, effect_model, key
from qra.effects.models.clouds import toxic_cloud
from qra.effects.models.registry import effect_models, model_keys
from qra.effects.models.tnt import TntParameters
from qra.io.document import shipped
from qra.library.substances import PROPERTIES
from tests.study.test_tunnels import study_of

SOUND = {"uses_weather": False, "in_tunnel": "charge", "unused_properties": ()}


class Depth(ReleaseParameters):
    depth_m: float = key(help="A depth.", ge=0, le=1)


class Twin(Parameters):
    tnt_kg: float = key(help="Another mass of TNT.", ge=0, le=1)


def declare(name="toy", keys=Parameters, **arguments):
    def toy(parameters: keys, context):
        raise NotImplementedError

    effect_model(name, **arguments)(toy)
    return effect_models()[name]


@pytest.mark.parametrize("missing", SOUND)
def test_nothing_that_matters_has_a_default(missing):
    with pytest.raises(TypeError, match=missing):
        declare(**{name: value for name, value in SOUND.items() if name != missing})


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"in_tunnel": "burning"}, "`in_tunnel` is a function"),
        ({"in_tunnel": None}, "`in_tunnel` is a function"),
        ({"in_tunnel": "impossible"}, "give `delay`"),
        ({"in_tunnel": lambda *_: "fire"}, "give `delay`"),
        ({"delay": "late"}, "give `delay`"),
        ({"in_tunnel": "fire"}, "needs the keys of ReleaseParameters"),
        ({"in_tunnel": "fire", "keys": Depth}, "ignores depth_m"),
        ({"unused_properties": "toxic_probit"}, "which no substance has"),
        ({"unused_properties": ["toxic_probt"]}, "which no substance has"),
        ({"fills_area": True}, "needs the key area_m2"),
        ({"name": "fireball"}, "another model has this name"),
        ({"name": "zones"}, "another model has this name"),
        ({"keys": Twin}, "tnt_explosion declares the key tnt_kg"),
        ({"keys": dict}, "a subclass of Parameters"),
    ],
)
def test_a_declaration_that_contradicts_itself_is_refused(change, complaint):
    before = effect_models()
    with pytest.raises(TypeError, match=complaint):
        declare(**SOUND | change)
    assert effect_models() == before


@pytest.mark.parametrize(
    ("name", "annotation", "options", "complaint"),
    [
        ("depth_m", float, {"ge": 0}, "needs `ge` or `gt`, and `le` or `lt`"),
        ("depth_m", float, {"ge": 0, "max": 1}, "needs `ge` or `gt`, and `le` or `lt`"),
        ("shape", Literal["round"], {"ge": 0, "le": 1}, "only if it is a number"),
        ("depth_m", list[float], {}, "annotate the key depth_m"),
        ("shape", str | None, {"default": SHIPPED}, "never None"),
        ("shape", str, {"default": "round"}, "default=Default"),
        ("shape", str, {"default": Default("round", "me", "mine")}, "default=Default"),
        ("model", str, {}, "cannot be named model"),
    ],
)
def test_a_faulty_key_is_refused(name, annotation, options, complaint):
    with pytest.raises(TypeError, match=complaint):
        type(
            "Keys",
            (Parameters,),
            {name: key(help="A key.", **options), "__annotations__": {name: annotation}},
        )


def test_a_model_may_inherit_the_keys_of_another_and_be_declared_again():
    for uses_weather in (False, True):
        model = declare(keys=TntParameters, **SOUND | {"uses_weather": uses_weather})
        assert (model.uses_weather, list(effect_models())[-1]) == (uses_weather, "toy")


def test_the_shipped_models_name_only_properties_and_defaults_that_exist():
    assert {name for model in effect_models().values() for name in model.unused_properties} <= {*PROPERTIES}
    defaulted = {name for name, declared in model_keys().items() if declared.default == SHIPPED}
    assert defaulted == shipped("assumptions.yaml").data["effect"].keys()
    assert {model.delay for model in effect_models().values()} == {
        *shipped("assumptions.yaml").data["delays_s"]
    }


def test_no_code_outside_the_declarations_knows_a_model_by_name():
    """The tunnel has words of its own that are spelt alike, and the public API lists physics functions."""
    package = Path(qra.__file__).parent
    spared = ("effects/models/", "effects/__init__.py", "tunnel/")
    found = [
        f"{path}:{node.lineno}"
        for path in package.rglob("*.py")
        if not path.relative_to(package).as_posix().startswith(spared)
        for comparison in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(
            comparison, ast.Compare | ast.Subscript | ast.Dict | ast.Tuple | ast.Set | ast.MatchValue
        )
        for node in ast.walk(comparison)
        if isinstance(node, ast.Constant) and node.value in list(effect_models())
    ]
    assert found == []


CLOUD = {"model": "toy", "substance": "ammonia", "rate_kg_s": 1, "duration_s": 60}


class Tanks(ReleaseParameters):
    tanks: int | None = key(help="A number of tanks.", ge=1, le=99)


def check_toxic_toy(keys, given, **arguments):
    """Declare a toxic cloud in this way, and put it in a tunnel."""

    def toy(parameters: keys, context):
        _ = [getattr(parameters, name) for name in given]
        return toxic_cloud(parameters, context)

    effect_model("toy", **{"uses_weather": True, "unused_properties": (), "delay": "fire"} | arguments)(toy)
    qra.check(study_of({"bomb": 100}, length_m=300) | {"effects": {"bomb": CLOUD | given}})


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"in_tunnel": "toxic", "uses_weather": False}, "declare `uses_weather=True`"),
        ({"in_tunnel": "fire"}, "is a toxic cloud"),
        ({"in_tunnel": lambda *_: "fire"}, "is a toxic cloud"),
        ({"in_tunnel": lambda *_: "poison"}, "gave 'poison'"),
    ],
)
def test_a_declaration_that_contradicts_its_hazard_is_refused(arguments, complaint):
    with pytest.raises(TypeError, match=complaint):
        check_toxic_toy(ReleaseParameters, {}, **arguments)


def test_no_key_is_dropped_from_a_leak_in_a_tunnel():
    with pytest.raises(qra.QraError, match=r"bomb\.tanks: in a tunnel this is a leak"):
        check_toxic_toy(Tanks, {"tanks": 50}, in_tunnel=lambda *_: "toxic")


@pytest.mark.parametrize(
    ("distances_m", "overpressures_pa"),
    [
        ([0, 100], [2e5, 2e3]),
        ([100, 1], [2e5, 2e3]),
        ([1, 100], [2e3, 2e5]),
        ([1, 100], [2e5, 0]),
        ([1, np.nan], [2, 1]),
    ],
)
def test_a_blast_that_would_kill_nobody_by_mistake_is_refused(distances_m, overpressures_pa):
    with pytest.raises(ValueError, match="distances that rise"):
        Blast(np.array(distances_m), np.array(overpressures_pa), {}, ModelsUsed())
