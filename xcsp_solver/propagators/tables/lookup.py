"""result = values[argument - first], where the values are constants. Domain consistent, O(n) a call."""

from collections.abc import Sequence

from cython import address, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, holds_for, unequal
from cython.cimports.xcsp_solver.engine.history import (
    because,
    because_lost,
    begin_losses,
    end_losses,
    root_lb,
    root_ub,
)
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    LINEAR,
    ON_DOMAIN,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    contains,
    is_fixed,
    lb,
    remove,
    remove_window,
    set_lb,
    set_ub,
    size,
    ub,
    window,
)
from cython.cimports.xcsp_solver.engine.types import (
    Index,
    Value,
    Var,
    Vector,
    Word,
    bit,
    first_at_least,
    lowest_bit,
    sort_distinct,
)

ON_ARGUMENT = declare(Index, 0)
ON_RESULT = declare(Index, 1)


@final
@cclass
class Function:
    """The constants, which any number of lookups can share."""

    images: Vector[Value]  # distinct and increasing
    ranks: Vector[Index]  # by place, the rank of its value among the images
    stamps: Vector[Value]  # scratch: by rank, the last pass that saw it
    n_passes: Value

    def __init__(self, values: Sequence[int]) -> None:
        for value in values:
            self.images.push_back(value)
        sort_distinct(self.images)
        self.images.shrink_to_fit()
        for value in values:
            self.ranks.push_back(first_at_least(self.images, value))
        self.stamps.resize(self.images.size())


@final
@cclass
class Lookup(Propagator):
    function: Function
    argument: Var
    first: Value
    result: Var

    def __init__(self, function: Function, argument: Var, first: Value, result: Var) -> None:
        """The argument must already be within the list, and differ from the result."""
        self.function, self.argument, self.first, self.result = function, argument, first, result
        self.wake_on(argument, ON_DOMAIN)
        self.wake_on(result, ON_DOMAIN)
        self.priority = LINEAR
        self.idempotent = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        function, argument, result = self.function, self.argument, self.result
        function.n_passes += 1
        lowest: Index = function.images.size()
        highest: Index = -1
        n_images: Index = 0
        store.work += 2 * size(store, argument)
        for base in range(lb(store, argument), ub(store, argument) + 1, 64):
            members = window(store, argument, base)
            unsupported: Word = 0
            while members:
                rank = function.ranks[base + lowest_bit(members) - self.first]
                if not contains(store, result, function.images[rank]):
                    unsupported |= bit(lowest_bit(members))
                elif function.stamps[rank] != function.n_passes:
                    function.stamps[rank] = function.n_passes
                    n_images += 1
                    lowest, highest = min(lowest, rank), max(highest, rank)
                members &= members - 1
            if not remove_window(store, argument, base, unsupported, ON_ARGUMENT):
                return FAILED
        set_lb(store, result, function.images[lowest], ON_RESULT)
        set_ub(store, result, function.images[highest], ON_RESULT)
        while lowest < highest and size(store, result) > n_images:
            if function.stamps[lowest] != function.n_passes:
                remove(store, result, function.images[lowest], ON_RESULT)
            lowest += 1
        return ENTAILED if is_fixed(store, result) else DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        function, argument = self.function, self.argument
        if payload == ON_ARGUMENT:
            because(store, unequal(self.result, function.images[function.ranks[atom.value - self.first]]))
            return
        losses = begin_losses(store, argument)
        store.work += function.ranks.size()
        for place in range(root_lb(store, argument), root_ub(store, argument) + 1):
            if not holds_for(atom, function.images[function.ranks[place - self.first]]):
                because_lost(store, address(losses), place)
        end_losses(store, address(losses))
