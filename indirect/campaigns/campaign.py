"""Fly many sequences, and keep every result."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from costates.stamps import source_stamp
from indirect.astro.catalog import Catalog, catalog_of
from indirect.astro.catalog_file import load_catalog
from indirect.campaigns.store import open_store
from indirect.campaigns.stored_ship import StoredShip, elements_of
from indirect.campaigns.workers import batched, crew
from indirect.errors import InputError
from indirect.files.json_text import json_digest
from indirect.legs.result import Status
from indirect.missions.fly import ShipResult, fly_ship, rules_named
from indirect.missions.mission import asteroid_of
from indirect.ships.sequence import Sequence, visits_of
from indirect.ships.sequence_file import read_sequence

Source = Sequence | str | Path
_WAVE = 200  # sequences in memory for each worker
_QUICK_A_TASK = 10  # at fixed epochs one ship is too little work to send alone


def run_campaign(
    sequences: Source | Iterable[Source],
    out: str | Path,
    catalog: Catalog | str | Path | None = None,
    *,
    rules: str = "gtoc12",
    free_epochs: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float, float | None], None] | None = None,
) -> dict[str, int]:
    """Fly sequences into the store of the folder `out`, skipping those that it has.

    Returns how many have each status, and how many of all were `skipped`. `load_ships` reads them.

    Args:
        sequences: Sequences, their files, or folders that stand for their `*.seq` files.
        jobs: Processes to use; -1 is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        progress: Called with the number done, and the total if it is known.
    """
    sources = [sequences] if isinstance(sequences, Source) else sequences
    listed: Iterable[Source] = _expanded(sources)
    total = len(listed := [*listed]) if isinstance(sources, list | tuple) else None
    catalog, rules = load_catalog(catalog), rules_named(rules).name
    counts: Counter[str] = Counter()
    skipped = 0
    files = listed if isinstance(listed, list) else ()
    with open_store(out, catalog.source, *files) as store, crew(jobs, scheduler) as workers:
        for wave in batched(enumerate(listed, start=1), _WAVE * workers.count):
            ships = [_read(source, number, catalog, rules, free_epochs) for number, source in wave]
            paths = (None if isinstance(each, Sequence) else Path(each) for _, each in wave)
            store.ask_for(zip(ships, paths, strict=True))
            waiting = []
            for ship in ships:
                if status := store.status_of(ship.key, solver_stamp()):
                    counts[status.value] += 1
                    skipped += 1
                else:
                    waiting.append(ship)
            size = 1 if free_epochs else min(_QUICK_A_TASK, 1 + len(waiting) // (4 * workers.count))
            for _, flown in workers.finish(_fly_all, [*batched(waiting, size)]):
                store.add(flown, solver_stamp())
                counts.update(ship.status.value for ship in flown)
                if progress:
                    progress(counts.total(), total)
    return {**{status.value: counts[status.value] for status in Status}, "skipped": skipped}


def solver_stamp() -> str:
    """A name for the code that flies ships. Failures are tried again when it changes."""
    return source_stamp(fly_ship.__module__)


def _expanded(sources: Iterable[Source]) -> Iterator[Source]:
    for source in sources:
        if isinstance(source, Sequence) or Path(source).is_file():
            yield source
        elif not Path(source).is_dir():
            raise InputError("there is no such file or folder", "check the name", path=source)
        elif files := sorted(
            str(path) for path in Path(source).iterdir() if path.suffix.lower() == ".seq"
        ):
            yield from files
        else:
            raise InputError(
                "the folder has no *.seq file", "name the files themselves", path=source
            )


def _read(
    source: Source, number: int, catalog: Catalog, rules: str, free_epochs: bool
) -> StoredShip:
    path = source.path if isinstance(source, Sequence) else source
    name = str(path or f"sequence {number}")
    try:
        sequence = source if isinstance(source, Sequence) else read_sequence(source)
        return unflown(sequence, name, catalog, rules, free_epochs)
    except InputError as error:
        return StoredShip(
            _digest(name, str(error)), name, Status.INVALID, str(error), rules, free_epochs
        )


def unflown(
    sequence: Sequence, name: str, catalog: Catalog, rules: str, free_epochs: bool
) -> StoredShip:
    """A sequence with its key and its asteroids, ready to be flown anywhere."""
    visits = {visit.body: visit for ship in sequence.ships for visit in ship if visit.body > 0}
    asteroids = tuple(asteroid_of(visits[body], sequence, catalog) for body in sorted(visits))
    elements = [
        [value for key, value in body.items() if key != "name"] for body in elements_of(asteroids)
    ]
    key = _digest(visits_of(sequence), elements, rules, free_epochs)
    return StoredShip(
        key,
        name,
        Status.NOT_CONVERGED,
        "",
        rules,
        free_epochs,
        None,
        None,
        0.0,
        sequence,
        asteroids,
    )


def with_result(ship: StoredShip, result: ShipResult) -> StoredShip:
    """The same sequence with the outcome of flying it."""
    return replace(
        ship,
        status=result.status,
        reason=result.reason,
        objective=result.objective,
        final_mass_kg=result.final_mass_kg,
        solve_seconds=result.solve_seconds,
        sequence=result.sequence if result.status is Status.OK else ship.sequence,
    )


def _digest(*parts: object) -> str:
    return json_digest(parts)[:32]


def _fly_all(ships: list[StoredShip]) -> list[StoredShip]:
    return [_fly(ship) for ship in ships]


def _fly(ship: StoredShip) -> StoredShip:
    if ship.sequence is None:
        return ship
    try:
        catalog = catalog_of(ship.asteroids, "the campaign")
        return with_result(
            ship, fly_ship(ship.sequence, catalog, rules=ship.rules, free_epochs=ship.free_epochs)
        )
    except InputError as error:
        return replace(ship, status=Status.INVALID, reason=str(error))
    except (ArithmeticError, ValueError) as error:  # one ship's numerical trouble costs no other
        return replace(ship, reason=f"the solver failed with {error!r}; please report it")
