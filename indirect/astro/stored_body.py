"""A body as plain data, for the files that keep a study."""

from dataclasses import asdict, dataclass
from typing import Any, NoReturn

import msgspec

from indirect.astro.bodies import Body
from indirect.astro.ephemeris import Ephemeris
from indirect.astro.solar_system import PLANETS, SpkBody
from indirect.errors import InputError


@dataclass(frozen=True)
class _Unstored:
    """Stands for a body that is code, such as a planet of pykep's."""

    name: str

    def state(self, mjd: Any) -> NoReturn:
        cause = f"{self.name} is an object of the program that made the study, and is not stored"
        raise InputError(cause, "sweep the same subject into this folder again, to get its points")

    derivatives = state


def body_description(body: Ephemeris) -> dict[str, Any]:
    """Its elements, its place in SPK files, or else only its name."""
    if type(body) is Body:
        return {"elements": asdict(body)}
    if body == PLANETS.get(body.name.lower()):
        return {"de440": body.name}
    if isinstance(body, SpkBody):
        return {"spk": {"name": body.name, "id": body.id, "kernels": list(body.kernels)}}
    return {"name": body.name}


def body_from(description: dict[str, Any]) -> Ephemeris:
    """What `body_description` described."""
    if "elements" in description:
        return msgspec.convert(description["elements"], Body)
    if "de440" in description:
        return PLANETS[description["de440"].lower()]
    if "spk" in description:
        return msgspec.convert(description["spk"], SpkBody)
    return _Unstored(description["name"])
