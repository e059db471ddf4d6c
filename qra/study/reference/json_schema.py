"""The JSON Schema of a study or a bow-tie file, for editors.

Pydantic gives the keys and their ranges. Added here are the forms that are read before or after it:
distributions, substances and the changes of variants. It is draft 7, which the YAML language server reads.
"""

import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from qra.library.substances import BOUNDS, CHOICES, PROPERTIES
from qra.schema.bowties import BowtieFileSection, CauseSection, ExposureSection
from qra.schema.effects import PHYSICAL_MODELS, ProbitSection
from qra.schema.sections import Number, Section, Text, real
from qra.schema.study import StudySection
from qra.schema.uncertainty import DistributionSection, ParameterSection
from qra.schema.variants import BASE_ONLY_KEYS, SHARED_KEYS
from qra.study.bowties.files import NAMED_SECTIONS
from qra.study.distributions import POPULATION_KEYS
from qra.study.reference.key_help import Words, has_plain_default, name_of, words_of

Json = dict[str, Any]
DEFINITIONS = "#/definitions/"
IN_VARIANT = "Changed"  # starts the name of a definition's twin under `change` and `add`
RATES = tuple(key for key in CauseSection.model_fields if key.startswith("per_"))
# Where `take_distributions` lets one stand for a number.
UNCERTAIN = {
    "Layer": POPULATION_KEYS,
    "Route": ("accidents_per_vehicle_km", "failures_per_km_year", "vehicles_per_year"),
    "ByAttribute": ("values", "default"),
    "Cargo": ("outcomes",),
    "Branch": ("probability",),
    "AccidentPoint": ("outcomes_per_year", "events_per_year"),
    "Equipment": ("outcomes_per_year",),
    "Exposure": tuple(ExposureSection.model_fields),
    "Cause": (*RATES, "duration_h"),
    "Lookup": ("values", "from", "default"),
    "Condition": ("probability",),
    "ForkBranch": ("probability",),
    "Link": ("failure_probability", "reduction_factor"),
    "CommonCause": ("beta",),
}


class WagnerSection(Section):
    b: Number
    c: Number
    d: Number


def _substance_model() -> type[BaseModel]:
    """Only to describe one: a study's substances are checked as they are built."""
    kinds: dict[str, Any] = {
        "vapour_pressure_shape": WagnerSection,
        "toxic_probit": ProbitSection,
        "caution": Text,
        **{key: Annotated[float, real(ge=low, le=high)] for key, (low, high) in BOUNDS.items()},
        **{key: Literal[choices] for key, choices in CHOICES.items()},
    }
    fields: dict[str, Any] = {key: (kinds[key] | Literal["none"], None) for key in PROPERTIES}
    return create_model("SubstanceSection", __base__=Section, like=(Text, None), **fields)


class _Generator(GenerateJsonSchema):
    """Says what the validators accept, where pydantic's own schema would say what they return."""

    def normalize_name(self, name: str) -> str:
        return super().normalize_name(name).removesuffix("Section")

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def sort(self, value: Any, parent_key: str | None = None) -> Any:
        return value

    def str_schema(self, schema: Any) -> Json:
        return super().str_schema(schema) | {"type": ["string", "number"]}  # a name may be 1017

    def literal_schema(self, schema: Any) -> Json:
        return {"enum": list(schema["expected"])}

    def nullable_schema(self, schema: Any) -> Json:
        return self.generate_inner(schema["schema"])  # a key is left out, never left blank

    def default_schema(self, schema: Any) -> Json:
        inner = self.generate_inner(schema["schema"])
        return inner | {"default": schema["default"]} if has_plain_default(schema.get("default")) else inner

    def tagged_union_schema(self, schema: Any) -> Json:
        return _any_of(*map(self.generate_inner, schema["choices"].values()))

    def function_before_schema(self, schema: Any) -> Json:
        inner = self.generate_inner(schema["schema"])
        return _any_of(inner["items"], inner) if "items" in inner else inner  # one stands for a list of one

    def function_wrap_schema(self, schema: Any) -> Json:
        return _any_of(self.generate_inner(schema["schema"]), {"type": "string", "minLength": 1})  # a file


def models() -> dict[str, type[BaseModel]]:
    """Every kind of section, by the name of its definition."""
    found, waiting = {"Substance": _substance_model()}, Section.__subclasses__()
    while waiting:
        found.setdefault(name_of(model := waiting.pop()), model)
        waiting += model.__subclasses__()
    return found


def definitions() -> dict[str, Json]:
    known = models()
    roots = (StudySection, BowtieFileSection, DistributionSection, ParameterSection, known["Substance"])
    _, generated = models_json_schema(
        [(root, "validation") for root in roots],
        ref_template=DEFINITIONS + "{model}",
        schema_generator=_Generator,
    )
    found: dict[str, Json] = generated["$defs"]
    found["Study"]["properties"]["substances"]["additionalProperties"] = _ref("Substance")
    found["Uncertainty"]["properties"]["parameters"]["additionalProperties"] = _ref("Distribution")
    found["Physical"]["properties"]["model"] = {"enum": list(PHYSICAL_MODELS)}
    for name, definition in found.items():
        definition.pop("description", None)  # a docstring, for programmers
        definition["title"] = name
        lineage = [name_of(base) for base in known[name].__mro__]
        for key, words in words_of(known[name]).items():
            form = definition["properties"][key]
            if _ref("Experience") in form.get("anyOf", ()) and key not in RATES and name != "Lookup":
                # Of a bow-tie's numbers, only a rate may be a class or a record.
                number = next(one for one in form["anyOf"] if one.get("type") == "number")
                form = _any_of(number, _ref("Lookup"), *[{"enum": ["rest"]}] * (name == "ForkBranch"))
            if any(key in UNCERTAIN.get(base, ()) for base in lineage):
                form = _uncertain(form)
            definition["properties"][key] = _described(form, words)
    return found


def study_schema() -> Json:
    found = definitions()
    open_to_variants = {
        key: form
        for key, form in found["Study"]["properties"].items()
        if key not in (*SHARED_KEYS, *BASE_ONLY_KEYS)
    }
    twins: dict[str, Json] = {}
    twins[IN_VARIANT + "Study"] = _partial(found["Study"] | {"properties": open_to_variants}, found, twins)
    verbs = found["Variant"]["properties"]
    for verb in ("change", "add"):
        verbs[verb] = {"allOf": [_ref(IN_VARIANT + "Study")], "description": verbs[verb]["description"]}
    verbs["remove"] |= {
        "properties": {key: {"description": form["description"]} for key, form in open_to_variants.items()},
        "additionalProperties": False,
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A qra study, or a bow-tie file",
        "if": {"anyOf": [{"required": [key]} for key in (*NAMED_SECTIONS, "include", "library")]},
        "then": _ref("BowtieFile"),
        "else": _ref("Study"),
        "definitions": found | twins,
    }


def _ref(name: str) -> Json:
    return {"$ref": DEFINITIONS + name}


def _any_of(*forms: Json) -> Json:
    flat = [one for form in forms for one in (form["anyOf"] if form.keys() == {"anyOf"} else [form])]
    return flat[0] if len(flat) == 1 else {"anyOf": flat}


def _uncertain(form: Json) -> Json:
    if isinstance(values := form.get("additionalProperties"), dict):
        return form | {"additionalProperties": _uncertain(values)}
    kept = {key: value for key, value in form.items() if key != "default"}
    return _any_of(kept, _ref("Distribution"), _ref("Parameter")) | {
        key: form[key] for key in form.keys() - kept.keys()
    }


def _described(form: Json, words: Words) -> Json:
    parts = (
        words.meaning,
        words.unit and f"Unit: {words.unit}.",
        words.default and f"Default: {words.default}.",
    )
    text = re.sub(r"\[([^][]*)\]\([^)]*\)", r"\1", " ".join(filter(None, parts)))
    # Draft 7 ignores whatever stands beside a reference.
    return ({"allOf": [form]} if "$ref" in form else form) | {"description": text}


def _partial(form: Json, found: dict[str, Json], twins: dict[str, Json]) -> Json:
    """The same under a variant: no key is required, nothing is drawn, and a list is reached by its items."""
    if "$ref" in form:
        name = form["$ref"].removeprefix(DEFINITIONS)
        if IN_VARIANT + name not in twins:
            twins[IN_VARIANT + name] = {}  # some hold themselves
            twins[IN_VARIANT + name] = _partial(found[name], found, twins)
        return _ref(IN_VARIANT + name)
    twin = {key: value for key, value in form.items() if key not in ("required", "minItems", "default")}
    if "properties" in form:
        twin["properties"] = {key: _partial(one, found, twins) for key, one in form["properties"].items()}
    for word in form.keys() & {"anyOf", "allOf"}:
        drawn = (_ref("Distribution"), _ref("Parameter"))
        twin[word] = [_partial(one, found, twins) for one in form[word] if one not in drawn]
    if isinstance(form.get("additionalProperties"), dict):
        twin["additionalProperties"] = _partial(form["additionalProperties"], found, twins)
    if "items" in form:
        item = twin["items"] = _partial(form["items"], found, twins)
        notes = {"description": twin.pop("description")} if "description" in twin else {}
        alone = [] if "$ref" in item else [item]  # `add` appends a plain value
        return _any_of(twin, {"type": "object", "additionalProperties": item}, *alone) | notes
    return twin
