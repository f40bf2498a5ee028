"""What a low-thrust contest must provide for its ships to be flown."""

from typing import ClassVar, Protocol

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.errors import InputError
from indirect.ships.flight import Flight
from indirect.ships.itinerary import Itinerary
from indirect.ships.sequence import Sequence, Visit


class Rules(Protocol):
    """A contest's rules, as a frozen dataclass of its numbers."""

    name: ClassVar[str]
    figure_names: ClassVar[tuple[str, ...]]

    def itinerary(self, sequence: Sequence, catalog: Catalog) -> Itinerary:
        """What the rules make of a sequence. Raises `InputError` for one that breaks them."""

    def figures(self, flight: Flight) -> tuple[float, ...]:
        """The contest's own headline numbers for a complete flight, as in `figure_names`."""


def asteroid_of(visit: Visit, sequence: Sequence, catalog: Catalog) -> Body:
    """The catalogue's body for a visit, or an error at the visit's line."""
    try:
        return catalog[visit.body]
    except InputError as error:
        raise error.at(sequence.path, visit.line) from None
