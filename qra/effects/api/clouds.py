"""The public clouds: toxic, and flammable."""

from itertools import chain

from qra.core.messages import Message
from qra.core.model_info import ModelsUsed
from qra.effects import hazards
from qra.effects.api.defaults import DefaultVulnerability, assumptions
from qra.effects.api.inputs import (
    check_release,
    require_toxic_probit,
)
from qra.effects.api.results import Cloud, Release, announced
from qra.effects.dispersion import cloud
from qra.effects.fires.fire import heat_of_combustion_j_kg
from qra.effects.releases.variants import WORST_OF, emission_variants


def toxic_cloud(release: Release) -> Cloud:
    """The dispersion of a toxic release over flat open ground, with concentrations averaged over 10 minutes.

    The cloud may be dense or passive. Its lethality is that of the toxic load over its passage.

    Parameters
    ----------
    release : Release
        Of a substance that has a toxic probit. There is a notice above 200,000 kg in the air, for a cloud
        that is lighter than air, and for distances beyond 10 km.

    Returns
    -------
    Cloud

    References
    ----------
    An integral model after DEGADIS (Spicer and Havens, 1989) and HEGADAS (Witlox, 1994), with the Yellow
    Book's passive curves; unverified. docs/validation.md compares it with field trials.
    """
    probit = require_toxic_probit(check_release(release)._substance)
    stages, earlier = _dispersed(release, flammable=False)
    hazard = hazards.toxic_hazard(stages, probit, DefaultVulnerability())
    return announced(Cloud(f"toxic, {release._substance.name}", list(chain(*stages)), hazard, earlier))


def flash_fire(release: Release) -> Cloud:
    """The dispersion of a flammable release, with concentrations averaged over 18.75 s.

    Its lethality is 1 wherever the cloud reaches the lower flammable limit, and 0 elsewhere.

    Parameters
    ----------
    release : Release
        Of a substance that burns. The notices are those of `toxic_cloud`.

    Returns
    -------
    Cloud

    References
    ----------
    The dispersion model of `toxic_cloud`; unverified. Averaging time: Purple Book (CPR 18E); unverified.
    """
    substance = check_release(release)._substance
    heat_of_combustion_j_kg(substance, Message("flash fire"))
    assert substance.lower_flammable_limit is not None
    stages, earlier = _dispersed(release, flammable=True)
    clouds = list(chain(*stages))
    hazard = hazards.flash_fire_hazard(clouds, substance.lower_flammable_limit)
    return announced(Cloud(f"flammable, {substance.name}", clouds, hazard, earlier))


def _dispersed(release: Release, flammable: bool) -> tuple[list[list[cloud.Cloud]], ModelsUsed]:
    """The clouds of each stage of a release, and the models that lead to them."""
    averaging_s = assumptions()["fixed"]["flammable_averaging_s" if flammable else "toxic_averaging_s"][
        "value"
    ]
    stages = [
        [cloud.disperse(emission, release._atmosphere, averaging_s=averaging_s) for emission in variants]
        for variants in emission_variants(release._flow, flammable)
    ]
    has_variants = any(len(variants) > 1 for variants in stages)
    return stages, release._flow.models_used + (WORST_OF.used() if has_variants else ModelsUsed())
