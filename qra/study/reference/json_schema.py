# not translated: the schema is in English
"""The JSON Schema of a study or a bow-tie file, for editors.

Pydantic gives the keys and their ranges. Added here are the forms that are read before or after it:
distributions, substances and the changes of variants. It is draft 7, which the YAML language server reads.
"""

import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, create_model
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from qra.effects.models.registry import effect_models
from qra.library.substances import BOUNDS, CHOICES, PROPERTIES
from qra.schema.bowties import BowtieFileSection, BowtieSection, CauseSection, ExposureSection
from qra.schema.effects import LoadSection, PhysicalSection, ProbitSection, with_model_keys
from qra.schema.sections import Number, Section, Text, real
from qra.schema.study import StudySection
from qra.schema.uncertainty import DistributionSection, ParameterSection
from qra.schema.variants import BASE_ONLY_KEYS, SHARED_KEYS
from qra.study.distributions import POPULATION_KEYS
from qra.study.reference.key_help import KeyHelp, describe_keys, has_plain_default, section_name

Json = dict[str, Any]
DEFINITIONS = "#/definitions/"
IN_VARIANT = "Changed"  # starts the name of a definition's twin under `change` and `add`
RATES = tuple(key for key in CauseSection.model_fields if key.startswith("per_"))
# The keys by which a bow-tie file is told from a study.
BOWTIE_KEYS = (
    *(key for key, field in BowtieSection.model_fields.items() if field.default == {} and key != "effects"),
    "include",
    "library",
)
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
    """A class that only describes the keys of a substance, which is checked as it is built."""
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
    """It describes what the validators accept, where pydantic's own schema would say what they return."""

    def generate_inner(self, schema: Any) -> Json:
        if base := schema.get("metadata", {}).get("section"):  # its keys are those of the effect models
            (section := with_model_keys(base)).model_rebuild()
            schema = section.__pydantic_core_schema__
        return super().generate_inner(schema)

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


def section_classes() -> dict[str, type[BaseModel]]:
    """Every kind of section, by the name of its definition."""
    found, waiting = {"Substance": _substance_model()}, Section.__subclasses__()
    found |= {section_name(base): with_model_keys(base) for base in (LoadSection, PhysicalSection)}
    while waiting:
        found.setdefault(section_name(model := waiting.pop()), model)
        waiting += model.__subclasses__()
    return found


def definitions() -> dict[str, Json]:
    known = section_classes()
    roots = (StudySection, BowtieFileSection, DistributionSection, ParameterSection, known["Substance"])
    _, generated = models_json_schema(
        [(root, "validation") for root in roots],
        ref_template=DEFINITIONS + "{model}",
        schema_generator=_Generator,
    )
    found: dict[str, Json] = generated["$defs"]
    found["Study"]["properties"]["substances"]["additionalProperties"] = _ref("Substance")
    found["Uncertainty"]["properties"]["parameters"]["additionalProperties"] = _ref("Distribution")
    found["Physical"]["properties"]["model"] = {"enum": list(effect_models())}
    for name, definition in found.items():
        definition.pop("description", None)  # a docstring, for programmers
        definition["title"] = name
        lineage = [section_name(base) for base in known[name].__mro__]
        for key, words in describe_keys(known[name]).items():
            form = definition["properties"][key]
            if _ref("Experience") in form.get("anyOf", ()) and key not in RATES and name != "Lookup":
                # Of a bow-tie's numbers, only a rate may be a class or a record.
                number = next(choice for choice in form["anyOf"] if choice.get("type") == "number")
                form = _any_of(number, _ref("Lookup"))
                if name == "ForkBranch":
                    form = _any_of(form, {"enum": ["rest"]})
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
        "if": {"anyOf": [{"required": [key]} for key in BOWTIE_KEYS]},
        "then": _ref("BowtieFile"),
        "else": _ref("Study"),
        "definitions": found | twins,
    }


def _ref(name: str) -> Json:
    return {"$ref": DEFINITIONS + name}


def _any_of(*forms: Json) -> Json:
    flat = [choice for form in forms for choice in (form["anyOf"] if form.keys() == {"anyOf"} else [form])]
    return flat[0] if len(flat) == 1 else {"anyOf": flat}


def _uncertain(form: Json) -> Json:
    if isinstance(values := form.get("additionalProperties"), dict):
        return form | {"additionalProperties": _uncertain(values)}
    kept = {key: value for key, value in form.items() if key != "default"}
    return _any_of(kept, _ref("Distribution"), _ref("Parameter")) | {
        key: form[key] for key in form.keys() - kept.keys()
    }


def _described(form: Json, words: KeyHelp) -> Json:
    parts = (
        words.meaning,
        words.unit and f"Unit: {words.unit}.",
        words.default and f"Default: {words.default}.",
    )
    text = re.sub(r"\[([^][]*)\]\([^)]*\)", r"\1", " ".join(filter(None, parts)))
    # Draft 7 ignores whatever stands beside a reference.
    return ({"allOf": [form]} if "$ref" in form else form) | {"description": text}


def _partial(form: Json, found: dict[str, Json], twins: dict[str, Json]) -> Json:
    """A form under a variant: no key is required, nothing is drawn, and a list is reached by its items."""
    if "$ref" in form:
        name = form["$ref"].removeprefix(DEFINITIONS)
        if IN_VARIANT + name not in twins:
            twins[IN_VARIANT + name] = {}  # some hold themselves
            twins[IN_VARIANT + name] = _partial(found[name], found, twins)
        return _ref(IN_VARIANT + name)
    twin = {key: value for key, value in form.items() if key not in ("required", "minItems", "default")}
    if "properties" in form:
        twin["properties"] = {key: _partial(inner, found, twins) for key, inner in form["properties"].items()}
    for word in form.keys() & {"anyOf", "allOf"}:
        drawn = (_ref("Distribution"), _ref("Parameter"))
        twin[word] = [_partial(choice, found, twins) for choice in form[word] if choice not in drawn]
    if isinstance(form.get("additionalProperties"), dict):
        twin["additionalProperties"] = _partial(form["additionalProperties"], found, twins)
    if "items" in form:
        item = twin["items"] = _partial(form["items"], found, twins)
        notes = {"description": twin.pop("description")} if "description" in twin else {}
        alone = [] if "$ref" in item else [item]  # `add` appends a plain value
        return _any_of(twin, {"type": "object", "additionalProperties": item}, *alone) | notes
    return twin
