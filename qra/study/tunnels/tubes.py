"""From a tunnel's keys to its tube, its ventilation and the response of its users."""

import math
from typing import Any

from qra.core.messages import Message
from qra.io.document import InputLocation
from qra.library.defaults import Defaults
from qra.schema.tunnels import TunnelSection
from qra.schema.validation import exactly_one, forbid, require
from qra.tunnel.tube import Response, Tube, Ventilation

NARROWEST_LANE_M, SHORTEST_REACTION_S, FASTEST_WALK_M_S = 2.5, 15, 1.5
FAN_KEYS = {
    "natural": (),
    "longitudinal": ("air_speed_m_s",),
    "extraction": ("extraction_m3_s", "extraction_length_m"),
}
VENTILATION_NAMES = {
    "natural": Message("natural ventilation"),
    "longitudinal": Message("longitudinal ventilation"),
    "extraction": Message("extraction ventilation"),
}


def or_default(section: Any, key: str, defaults: Defaults) -> Any:
    """A key of a tunnel, or else its shipped default."""
    return defaults.take("tunnel", key) if getattr(section, key) is None else getattr(section, key)


def read_tube(
    origin: InputLocation, section: TunnelSection, length_m: float, temperature_k: float, defaults: Defaults
) -> Tube:
    width_m = section.width_m or section.section_m2 / section.height_m
    if not 0.5 <= section.section_m2 / (width_m * section.height_m) <= 1.3:
        raise (origin / "section_m2").error(
            "a tube {width_m:g} m wide and {height_m:g} m high cannot have this section. Give all three for "
            "one tube.",
            width_m=width_m,
            height_m=section.height_m,
        )
    if section.two_way and section.lanes < 2:
        raise (origin / "lanes").error(
            "a two-way tube has two lanes or more. Count those of both directions."
        )
    if width_m < NARROWEST_LANE_M * section.lanes:
        raise (origin / "lanes").error(
            "{lanes} lanes do not fit in {width_m:.3g} m. Count those of one tube.",
            lanes=section.lanes,
            width_m=width_m,
        )
    drainage = or_default(section, "drainage", defaults)
    if drainage == "gullies":
        require(origin.document, origin.key, section, ["drain_spacing_m"], "`drainage: gullies`")
    else:
        forbid(origin.document, origin.key, section, ["drain_spacing_m"], f"`drainage: {drainage}`")
    return Tube(
        length_m=length_m,
        area_m2=section.section_m2,
        height_m=section.height_m,
        width_m=width_m,
        gradient_percent=float(or_default(section, "gradient_percent", defaults)),
        exits_m=_exits_m(origin, section, length_m),
        drainage=drainage,
        drain_spacing_m=section.drain_spacing_m,
        air_temperature_k=temperature_k,
    )


def read_ventilation(origin: InputLocation, section: TunnelSection, defaults: Defaults) -> Ventilation:
    fans, own = section.ventilation, FAN_KEYS[section.ventilation.kind]
    reason = VENTILATION_NAMES[fans.kind]
    require(origin.document, origin.key, fans, own, reason)
    foreign = [key for keys in FAN_KEYS.values() for key in keys if key not in own]
    if fans.kind == "natural":
        foreign += ["start_s", "barrier"]
    forbid(origin.document, origin.key, fans, foreign, reason)
    if fans.air_speed_m_s is not None and fans.air_speed_m_s < 0 and not section.two_way:
        (origin / "air_speed_m_s").warn("in a one-way tube, a negative speed blows the smoke over the queue.")
    given = {key: getattr(fans, key) for key in own}
    if fans.kind != "natural":
        given["start_s"] = float(or_default(fans, "start_s", defaults))
    given["natural_speed_m_s"] = float(or_default(fans, "natural_speed_m_s", defaults))
    return Ventilation(kind=fans.kind, **given)


def read_response(origin: InputLocation, section: TunnelSection, defaults: Defaults) -> Response:
    ranges = {}
    for key in ("reaction_s", "walking_m_s"):
        low, high = map(float, or_default(section, key, defaults))
        if low > high:
            raise (origin / key).error("give the lower value first.")
        ranges[key] = (low, high)
    if ranges["reaction_s"][1] < SHORTEST_REACTION_S:
        (origin / "reaction_s").warn(
            "people take longer than this to leave their cars. If these are minutes, convert them."
        )
    if ranges["walking_m_s"][0] > FASTEST_WALK_M_S:
        (origin / "walking_m_s").warn(
            "the slowest people do not walk this fast. If these are km/h, convert them."
        )
    return Response(detection_s=section.detection_s, closure_s=section.closure_s, **ranges)


def _exits_m(origin: InputLocation, section: TunnelSection, length_m: float) -> tuple[float, ...]:
    with origin.located():
        exactly_one(section, "exits_m", "exit_spacing_m")
    if section.exit_spacing_m is not None:
        gaps = math.ceil(length_m / section.exit_spacing_m - 1e-3)
        return tuple(length_m * rank / gaps for rank in range(1, gaps))
    for index, exit_m in enumerate(section.exits_m or ()):
        if not 0 < exit_m < length_m:
            raise (origin / "exits_m" / index).error(
                "this exit is not inside the tube, which is {length_m:,.0f} m long. Measure it from the "
                "first portal; the portals themselves need no entry.",
                length_m=length_m,
            )
    return tuple(sorted(set(section.exits_m or ())))
