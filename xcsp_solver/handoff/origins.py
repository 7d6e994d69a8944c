"""Which line of the model each constraint comes from. pycsp3 keeps no record, so we note it as it goes."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from types import FrameType
from typing import Any

from pycsp3.classes.entities import CtrEntities, ECtr, EGroup, EMetaCtr, Entity, ESlide
from pycsp3.classes.nodes import Node

_Origin = tuple[str, int]  # a file and a line


def start_noting() -> None:
    """From now on, each expression and constraint remembers where it was written."""
    build, copy_labels = Node.build, Entity.copy_basic_attributes_of

    def noting_build(*arguments: Any) -> Any:
        node = build(*arguments)
        node.xcsp_origin = _caller()
        return node

    def noting_copy(entity: Any, other: Any) -> Any:
        # This is how an expression becomes a constraint, and a group of equalities an instantiation.
        if isinstance(other, Node | EGroup):
            source = other if isinstance(other, Node) else other.entities[0]
            entity.xcsp_origin = _origin_of(source) or (_origin_of(entity) if source is other else None)
        return copy_labels(entity, other)

    def noted(kind: Any) -> None:
        construct = kind.__init__

        def noting_construct(entity: Any, *arguments: Any) -> None:
            construct(entity, *arguments)
            entity.xcsp_origin = _caller()

        kind.__init__ = noting_construct

    Node.build = staticmethod(noting_build)
    ECtr.copy_basic_attributes_of = noting_copy
    noted(ECtr)
    noted(EMetaCtr)


def origins_in_file_order() -> list[_Origin | None]:
    """After a compilation: one for each line of the file on which a constraint starts."""
    origins = [_origin_of(entity) for entity in _written(CtrEntities.items)]
    return [origin and (os.path.basename(origin[0]), origin[1]) for origin in origins]


def _written(entities: Iterable[Any]) -> Iterator[Any]:
    for entity in entities:
        if isinstance(entity, ECtr | EMetaCtr):
            yield entity
        elif isinstance(entity, ESlide) and entity.scope:
            yield next(_written(entity.entities))
        elif entity is not None:
            yield from _written(entity.entities)


def _origin_of(entity: Any) -> _Origin | None:
    origin: _Origin | None = vars(entity).get("xcsp_origin")
    return origin


def _caller() -> _Origin | None:
    """The nearest frame outside pycsp3 and our hooks."""
    frame: FrameType | None = sys._getframe(2)
    while frame is not None and frame.f_globals.get("__name__", "").startswith(("pycsp3.", __name__)):
        frame = frame.f_back
    return None if frame is None else (frame.f_code.co_filename, frame.f_lineno)
