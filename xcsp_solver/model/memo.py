"""Remembers results for as long as one pass over a model lasts."""

from collections.abc import Callable, Hashable
from typing import TypeVar, TypeVarTuple, cast

_Arguments = TypeVarTuple("_Arguments")
_Result = TypeVar("_Result")


class Memo:
    def __init__(self) -> None:
        self._results: dict[Hashable, object] = {}

    def __call__(self, function: Callable[[*_Arguments], _Result], *arguments: *_Arguments) -> _Result:
        """The function is called only the first time with these arguments."""
        key = function, *arguments
        if key not in self._results:
            self._results[key] = function(*arguments)
        return cast(_Result, self._results[key])
