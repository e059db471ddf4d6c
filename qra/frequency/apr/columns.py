"""The columns of a worksheet, and their headers in English and French."""
# not translated: these headers are read, in either language

import re

from qra.frequency.apr.notation import folded

# Our header, which is also the column's key, then the others that are read.
HEADERS = {
    "scenario": "number; no; id; scenario number; N°; numéro; N° scénario",
    "equipment": "system; equipment or system; équipement; système; sous-système; équipement ou système",
    "feared event": "event; événement redouté; événement redouté central; ERC",
    "phenomenon": "phenomena; phénomène; phénomène dangereux; phénomènes dangereux",
    "kinetics": "cinétique",
    "gravity people": "gravité humaine; gravité personnes; impact humain",
    "gravity environment": "gravité environnement; gravité environnementale; impact environnemental",
    "gravity equipment": "gravité matérielle; gravité matériel; gravité équipement; impact matériel",
    "gravity": "potential gravity; gravité; gravité potentielle; Gp",
    "formula": "formule",
    "label": "repère",
    "cause": "causes; initiating event; événement initiateur; événements initiateurs",
    "frequency": "potential frequency; probability; fréquence; fréquence potentielle; probabilité; Pp",
    "barrier": "barriers; existing barrier; existing barriers; barrière; barrières; barrières existantes; "
    "barrières de sécurité actives en place",
    "barrier category": "catégorie de barrière",
    "factor": "risk reduction factor; RRF; FRR; facteur de réduction du risque",
    "residual frequency": "fréquence résiduelle; probabilité résiduelle; Pr",
    "residual gravity": "gravité résiduelle; Gr",
    "proposed barrier": "proposed barriers; barrière proposée; barrières proposées; "
    "propositions d'amélioration",
    "proposed category": "catégorie proposée",
    "proposed factor": "proposed RRF; FRR proposé; FRR'",
    "improved frequency": "fréquence améliorée; probabilité améliorée; Pr'",
    "improved gravity": "gravité améliorée; Gr'",
}
REQUIRED = ("scenario", "cause", "frequency")
GRAVITIES = ("gravity people", "gravity environment", "gravity equipment", "gravity")
OF_SCENARIO = (
    *("scenario", "equipment", "feared event", "phenomenon", "kinetics", "formula"),
    *(*GRAVITIES, "residual gravity", "improved gravity"),
)
FREQUENCIES = ("frequency", "residual frequency", "improved frequency")
EXISTING = ("barrier", "barrier category", "factor")
PROPOSED = ("proposed barrier", "proposed category", "proposed factor")
NUMERIC = (*GRAVITIES, "residual gravity", "improved gravity", *FREQUENCIES, "factor", "proposed factor")
RESULT = "qra: "  # starts the header of each column that qra adds; they are computed anew, never read
KEYS = {folded(name): key for key, others in HEADERS.items() for name in (key, *others.split("; "))}


def header_key(header: str) -> str | None:
    return KEYS.get(re.sub(r" (per |par )?(year|yr|an)$", "", folded(header)))


def is_result(header: str) -> bool:
    return folded(header).startswith("qra ")


def header_keys(headers: list[str]) -> list[str | None]:
    keys = [header_key(header) for header in headers]
    has_both = {"barrier", "proposed barrier"} <= set(keys)
    if has_both and keys.count("factor") == 2 and "proposed factor" not in keys:
        # The method's own table has FRR twice: after the existing barriers, and after the proposals.
        first, second = (index for index, key in enumerate(keys) if key == "factor")
        if keys.index("barrier") < first < keys.index("proposed barrier") < second:
            keys[second] = "proposed factor"
    return keys
