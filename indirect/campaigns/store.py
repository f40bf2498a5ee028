"""The SQLite file in which a campaign or a search keeps its results."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from indirect.astro.bodies import Body
from indirect.errors import InputError
from indirect.legs.result import Status
from indirect.ships.sequence import Sequence, sequence_from, visits_of

NAME, VERSION = "ships.sqlite", 1
_APPLICATION = 0x696E6469  # "indi"
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS results (
    key TEXT PRIMARY KEY, name TEXT, status TEXT, reason TEXT, rules TEXT, free_epochs INTEGER,
    objective REAL, final_mass_kg REAL, solve_seconds REAL, visits TEXT, asteroids TEXT,
    search_round INTEGER
);
CREATE TABLE IF NOT EXISTS search_tasks (
    search TEXT, search_round INTEGER, task INTEGER, PRIMARY KEY (search, search_round, task)
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {VERSION};
COMMIT;
"""


@dataclass(frozen=True)
class StoredShip:
    """The result of one sequence: a ship, or several that cooperate.

    Attributes:
        key: A digest of the sequence as given, its bodies' elements, the rules and the settings.
        objective: The contest's score; None unless the status is ok.
        sequence: With the epochs that were flown; None if its file could not be read.
        asteroids: The elements that it was flown with.
    """

    key: str
    name: str
    status: Status
    reason: str
    rules: str
    free_epochs: bool
    objective: float | None = None
    final_mass_kg: float | None = None
    solve_seconds: float = 0.0
    sequence: Sequence | None = field(default=None, repr=False)
    asteroids: tuple[Body, ...] = field(default=(), repr=False)


class Store:
    """An open store. Whatever `add` has returned from survives the death of the process."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def add(self, ships: Iterable[StoredShip], task: tuple[str, int, int] | None = None) -> None:
        """Keep results, and that a search's task is done, all or nothing."""
        rows = [(*_row(ship), task[1] if task else -1) for ship in ships]
        with self._connection:
            self._connection.executemany(
                f"INSERT INTO results VALUES ({', '.join('?' * 12)}) ON CONFLICT DO UPDATE "
                "SET search_round = min(search_round, excluded.search_round)",
                rows,
            )
            if task:
                self._connection.execute(
                    "INSERT OR IGNORE INTO search_tasks VALUES (?, ?, ?)", task
                )

    def invalid_keys(self) -> dict[str, str]:
        """By name, the keys of the sequences that were bad input."""
        query = "SELECT name, key FROM results WHERE status = ?"
        return dict(self._connection.execute(query, (Status.INVALID.value,)))

    def remove(self, key: str) -> None:
        """Forget a result."""
        with self._connection:
            self._connection.execute("DELETE FROM results WHERE key = ?", (key,))

    def status_of(self, key: str) -> Status | None:
        """The status of a result, if there is one."""
        row = self._connection.execute(
            "SELECT status FROM results WHERE key = ?", (key,)
        ).fetchone()
        return Status(row[0]) if row else None

    def ships(self, rounds: range | None = None) -> Iterator[StoredShip]:
        """The results, the best first. A campaign's count as round -1 of any search."""
        where = f"WHERE search_round BETWEEN {rounds.start} AND {rounds.stop - 1}" if rounds else ""
        rows = self._connection.execute(
            f"SELECT * FROM results {where} ORDER BY objective DESC, key"
        )
        return map(_ship, rows)

    def tasks_done(self, search: str) -> set[tuple[int, int]]:
        """The round and number of each finished task of a search."""
        query = "SELECT search_round, task FROM search_tasks WHERE search = ?"
        return set(self._connection.execute(query, (search,)))


@contextmanager
def open_store(directory: str | Path, *, writing: bool) -> Iterator[Store]:
    """Open the store of a folder. To write, it is made if need be."""
    path = Path(directory, NAME)
    if not writing and not path.is_file():
        raise InputError(
            f"there is no {NAME} here", "name the --out of a campaign or search", path=directory
        )
    try:
        if writing:
            path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=60)) as connection:
            _check_format(connection, path)
            if writing:
                connection.executescript(_SCHEMA)
            yield Store(connection)
    except sqlite3.Error as error:
        remedy = "check the file and the free space on its disk, then run it again"
        raise InputError(f"the store cannot be used ({error})", remedy, path=path) from error


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    application, version, tables = (
        connection.execute(query).fetchone()[0]
        for query in (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    if tables and application != _APPLICATION:
        raise InputError(
            "this database is not a store of ships", "choose another folder", path=path
        )
    if version > VERSION:
        raise InputError(f"the store has format version {version}", "upgrade indirect", path=path)


def load_ships(directory: str | Path) -> Iterator[StoredShip]:
    """Yield every result that a campaign or search has kept in a folder, the best first."""
    with open_store(directory, writing=False) as store:
        yield from store.ships()


def elements_of(asteroids: Iterable[Body]) -> list[dict[str, Any]]:
    """Bodies as plain data."""
    return [{each.name: getattr(body, each.name) for each in fields(Body)} for body in asteroids]


def _row(ship: StoredShip) -> tuple[Any, ...]:
    return (
        *(ship.key, ship.name, ship.status.value, ship.reason, ship.rules, ship.free_epochs),
        *(ship.objective, ship.final_mass_kg, ship.solve_seconds),
        json.dumps(visits_of(ship.sequence) if ship.sequence else None),
        json.dumps(elements_of(ship.asteroids)),
    )


def _ship(row: tuple[Any, ...]) -> StoredShip:
    key, name, status, reason, rules, free, objective, mass, seconds, visits, asteroids, _ = row
    ships = json.loads(visits)
    bodies = tuple(Body(**body) for body in json.loads(asteroids))
    sequence = sequence_from(ships) if ships else None
    return StoredShip(
        key,
        name,
        Status(status),
        reason,
        rules,
        bool(free),
        objective,
        mass,
        seconds,
        sequence,
        bodies,
    )
