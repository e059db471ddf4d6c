"""A faulty declaration fails at once. The rules are those of docs/adding-a-model.md."""

import ast
from pathlib import Path
from typing import Literal

import pytest

import qra
from qra.effects.models import SHIPPED, Parameters, ReleaseParameters, effect_model, key
from qra.effects.models.registry import effect_models, model_keys
from qra.effects.models.tnt import TntParameters
from qra.library.defaults import shipped
from qra.library.substances import PROPERTIES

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
