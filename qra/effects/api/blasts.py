"""The public blasts: of TNT, and of a vapour cloud."""

from qra.effects import hazards
from qra.effects.api.defaults import DefaultVulnerability
from qra.effects.api.inputs import Atmosphere, check_atmosphere, check_number
from qra.effects.api.results import Blast, announced
from qra.effects.arguments import as_number
from qra.effects.explosions import blast


def tnt_explosion(tnt_kg: float, atmosphere: Atmosphere) -> Blast:
    """The blast of a charge of TNT on the ground.

    Parameters
    ----------
    tnt_kg : float
        From 0.001 to 1e8 kg. The curve covers scaled distances from 0.2 to 198.5 m/kg^(1/3).
    atmosphere : Atmosphere
        Only its pressure counts.

    Returns
    -------
    Blast

    References
    ----------
    Kingery and Bulmash's hemispherical surface burst, as simplified by Swisdak (1994); second-hand.
    """
    tnt_kg = check_number("tnt_kg", tnt_kg)
    wave = blast.tnt_equivalent(tnt_kg, check_atmosphere(atmosphere).pressure_pa)
    return announced(
        Blast(f"TNT, {tnt_kg:,.6g} kg", wave, hazards.blast_hazard(wave, DefaultVulnerability()))
    )


def multi_energy_explosion(energy_j: float, atmosphere: Atmosphere, *, strength: int) -> Blast:
    """The blast of a vapour cloud explosion (VCE), by the multi-energy method, without its flash fire.

    Parameters
    ----------
    energy_j : float
        The heat of combustion of the fuel in the confined or congested part of the cloud, from 1e3 to 1e17 J.
    atmosphere : Atmosphere
        Only its pressure counts.
    strength : int
        The blast strength, from 1 (a weak deflagration) to 10 (a detonation).

    Returns
    -------
    Blast

    References
    ----------
    Van den Berg (1985), as power laws through the chart of the TNO Yellow Book (CPR 14E), chapter 5;
    second-hand. The peak of strength 10 is our assumption.
    """
    energy_j, ambient_pa = check_number("energy_j", energy_j), check_atmosphere(atmosphere).pressure_pa
    as_number("strength", strength, 1, 10)
    wave = blast.multi_energy(energy_j, strength, ambient_pa)
    title = f"multi-energy {strength:g}, {energy_j:.3g} J"
    return announced(Blast(title, wave, hazards.blast_hazard(wave, DefaultVulnerability())))
