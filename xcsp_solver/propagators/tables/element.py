"""result = items[position - first], where the items are variables.

Domain consistent when the result is narrow, bounds consistent on the result otherwise. O(n) a call.
"""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, equal
from cython.cimports.xcsp_solver.engine.history import (
    AT_ROOT,
    because,
    because_lost,
    begin_losses,
    end_losses,
    had,
    past_lb,
    past_ub,
    position_of,
    root_lb,
    root_ub,
)
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    LINEAR,
    ON_DOMAIN,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    HOLES,
    Entry,
    Store,
    after,
    contains,
    first_removed,
    is_fixed,
    is_true,
    last_removed,
    lb,
    remove,
    remove_window,
    set_lb,
    set_ub,
    ub,
    window,
)
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Value,
    Var,
    Vector,
    Word,
    bit,
    lowest_bit,
)
from cython.cimports.xcsp_solver.model.views import is_negated, negated_if
from cython.cimports.xcsp_solver.propagators.arithmetic.pairs import (
    because_apart,
    confine,
    meeting_point,
    mirrored,
)

ON_POSITION = declare(Index, 0)
ON_RESULT = declare(Index, 1)
ON_ITEM = declare(Index, 2)
WIDEST_UNION = declare(Value, 512)


@final
@cclass
class Element(Propagator):
    items: Vector[Var]
    position: Var
    first: Value
    result: Var
    has_result_changed: bint  # since each position was last checked against it

    def __init__(self, items: Sequence[int], position: Var, first: Value, result: Var) -> None:
        """The position must already be within the list."""
        for item in items:
            self.notify_on(item, ON_DOMAIN, self.items.size())
            self.items.push_back(item)
        self.position, self.first, self.result = position, first, result
        self.wake_on(position, ON_DOMAIN)
        self.notify_on(result, ON_DOMAIN, self.items.size())
        self.has_result_changed = True
        self.priority = LINEAR

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        """A change to an item matters only if it took values that the result still has."""
        result = self.result
        if tag == self.items.size():
            self.has_result_changed = True
            return WAKE
        if not contains(store, self.position, self.first + tag):
            return DONE
        if entry.kind == HOLES and not cast(Word, entry.old) & window(store, result, entry.value):
            return DONE
        if last_removed(entry) < lb(store, result) or first_removed(entry) > ub(store, result):
            return DONE
        is_apart: bint = meeting_point(store, self.items[tag], result, 0) == INFINITE
        return (
            FAILED if is_apart and not remove(store, self.position, self.first + tag, ON_POSITION) else WAKE
        )

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        position, result = self.position, self.result
        first, last = lb(store, result), ub(store, result)
        in_one_word: bint = last - first < 64
        wanted = window(store, result, first)
        supported: Word = 0
        low: Value = INFINITE
        high: Value = -INFINITE
        may_stop: bint = in_one_word and not self.has_result_changed
        for base in range(lb(store, position), ub(store, position) + 1, 64):
            places = window(store, position, base)
            unsupported: Word = 0
            while places and not (may_stop and supported == wanted):
                store.work += 8
                item = self.items[base + lowest_bit(places) - self.first]
                shared = wanted & window(store, item, first) if in_one_word else 0
                if shared or not (in_one_word or meeting_point(store, item, result, 0) == INFINITE):
                    supported |= shared
                    low, high = min(low, lb(store, item)), max(high, ub(store, item))
                else:
                    unsupported |= bit(lowest_bit(places))
                places &= places - 1
            if not remove_window(store, position, base, unsupported, ON_POSITION):
                return FAILED
        self.has_result_changed = False
        if is_fixed(store, position):
            item = self.items[lb(store, position) - self.first]
            if not (confine(store, result, item, 0, ON_RESULT) and confine(store, item, result, 0, ON_ITEM)):
                return FAILED
            return ENTAILED if is_fixed(store, result) else DONE
        if not (set_lb(store, result, low, ON_RESULT) and set_ub(store, result, high, ON_RESULT)):
            return FAILED
        if in_one_word:
            return remove_window(store, result, first, wanted & ~supported, ON_RESULT)
        return ub(store, result) - lb(store, result) >= WIDEST_UNION or self._keep_union(store)

    @cfunc
    @exceptval(check=False)
    def _keep_union(self, store: Store) -> bint:
        for base in range(lb(store, self.result), ub(store, self.result) + 1, 64):
            unsupported = window(store, self.result, base)
            place = lb(store, self.position)
            while unsupported and place <= ub(store, self.position):
                unsupported &= ~window(store, self.items[place - self.first], base)
                place = after(store, self.position, place)
            if not remove_window(store, self.result, base, unsupported, ON_RESULT):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        position = self.position
        low, high = past_lb(store, position), past_ub(store, position)
        if payload == ON_POSITION:
            because_apart(store, self.items[atom.value - self.first], self.result, 0)
        elif low == high:
            because(store, equal(position, low))
            source = self.result if payload == ON_ITEM else self.items[low - self.first]
            because(store, mirrored(atom, source, 0))
        else:
            # Each place is either ruled out or holds an item that the atom is true of.
            store.work += 2 * self.items.size()
            losses = begin_losses(store, position)
            for place in range(root_lb(store, position), root_ub(store, position) + 1):
                on_item = mirrored(atom, self.items[place - self.first], 0)
                if had(store, position, place):
                    because(store, on_item)
                elif not (is_true(store, on_item) and position_of(store, on_item) == AT_ROOT):
                    because_lost(store, address(losses), place)
            end_losses(store, address(losses))

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        place = past_lb(store, self.position)
        if entry.payload == ON_POSITION or place < past_ub(store, self.position):
            return 0
        source = self.result if entry.payload == ON_ITEM else self.items[place - self.first]
        return paces[negated_if(source, is_negated(entry.x))]
