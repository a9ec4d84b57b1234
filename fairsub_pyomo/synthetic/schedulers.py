"""Simulated schedulers, who answer a plan by dislikes that nothing in the instance shows."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

_SLIP = 0.03
"""The chance of each kind of refusal for no reason at all."""
_BLANK = 0.1
_TASTE_WEEKS = 26
"""How long a taste in types lasts before it is drawn again. Each has its own turn."""
_RUSH_HOURS = 4


@dataclass(frozen=True)
class SimulatedSchedulers:
    """Every draw follows from the seed and from names, so they can answer on any network.

    The same change gets the same answer in the same week, whatever plan it is in.
    """

    seed: int = 0

    def respond(self, changes: pl.DataFrame, week: int = 0) -> pl.DataFrame:
        """A table of responses to the rows of changes.csv. Some are left blank."""
        rows = changes.unique(["move_id", "to_equipment"], maintain_order=True)
        responses = [self._response(change, week) for change in rows.iter_rows(named=True)]
        return rows.select(
            "move_id", "to_equipment", response=pl.Series(responses, dtype=pl.String)
        )

    def _response(self, change: Mapping[str, Any], week: int) -> str | None:
        if self._draw("blank", week, change["move_id"]) < _BLANK:
            return None
        # A type is turned down for all the moves of a lane at once.
        lane = [
            change[name] for name in ("origin", "destination", "from_equipment", "to_equipment")
        ]
        for reason, response, chance in self._dislikes(change, week):
            subject = lane if response == "refuse" else [change["move_id"]]
            if self._draw(reason, week, *subject) < chance:
                return response
        return "accept"

    def _dislikes(self, change: Mapping[str, Any], week: int) -> Iterator[tuple[str, str, float]]:
        """Each reason that the scheduler has, the response it leads to, and how often it does."""
        who, old, new = change["scheduler"], change["from_equipment"], change["to_equipment"]
        if self._draw("contract lane", change["origin"], change["destination"]) < 0.05:
            yield "a customer's contract fixes the lane", "refuse-move", 0.8
        if self._in_rush(who, change.get("departure")):
            yield "the move leaves in their busiest hours", "refuse-move", 0.4
        if self._taste("unwanted", who, new, week) < 0.15:
            yield "they dislike the new type", "refuse", 0.85
        if self._taste("favourite", who, old, week) < 0.1:
            yield "they hold on to the planned type", "refuse", 0.6
        if self._draw("dock", change["destination"], new) < 0.05:
            yield "the destination handles the new type badly", "refuse", 0.9
        if change["kind"] == "collaborative" and self._draw("wary", who) < 0.25:
            yield "they avoid changes that involve another scheduler", "refuse", 0.3
        yield "a whim about the move", "refuse-move", _SLIP
        yield "a whim about the type", "refuse", _SLIP

    def _in_rush(self, who: str, departure: str | None) -> bool:
        hour = (departure or "").partition(":")[0][-2:]
        return hour.isdigit() and (int(hour) - int(24 * self._draw("rush", who))) % 24 < _RUSH_HOURS

    def _taste(self, name: str, who: str, equipment: str, week: int) -> float:
        turn = int(_TASTE_WEEKS * self._draw("turn", name, who, equipment))
        return self._draw(name, who, equipment, (week + turn) // _TASTE_WEEKS)

    def _draw(self, *about: object) -> float:
        """Uniform from 0 to 1."""
        digest = hashlib.blake2b(repr((self.seed, *about)).encode(), digest_size=8).digest()
        return int.from_bytes(digest, "big") / 2**64
