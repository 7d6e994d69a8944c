"""Keeps the trail of a very deep branch short, by merging it into what a return to the root has to restore.

n variables that each take a value from the others write n² entries, and their merger is n² bits.
The merged levels have no reasons any more, and can only be undone all together.
"""

from cython import address, cast, cclass, cfunc, exceptval, final, pointer, size_t, void
from cython.cimports.xcsp_solver.engine.store import HOLES, Store, lb, ub
from cython.cimports.xcsp_solver.engine.types import Value, Word, keyed
from cython.cimports.xcsp_solver.model.views import number_of


@final
@cclass
class Archive:
    @cfunc
    @exceptval(check=False)
    def absorb_trail(self, store: Store) -> void:
        """At a fixpoint above the root."""
        self.is_used = True
        self.root_sizes.resize(store.domains.size())
        self.holes.resize(store.domains.size())
        store.work += 4 * store.trail.size() + 8 * store.saved.size()
        for entry in store.trail:
            number = number_of(entry.x)
            domain = address(store.domains[number])
            self.root_sizes[number] = max(self.root_sizes[number], entry.old_size)
            if entry.kind == HOLES and domain.width == 0:
                if lb(store, entry.x) < entry.value < ub(store, entry.x):
                    self.gaps.push_back(keyed(entry.value, entry.x))
                else:
                    store.close_gap(entry.x, entry.value)
            elif entry.kind == HOLES:
                offset = entry.value - domain.origin
                self.holes[number].resize((domain.width + 63) >> 6)
                self.holes[number][offset >> 6] |= cast(Word, entry.old) << (offset & 63)
        for saved in store.saved:
            if not self.root_values.count(cast(size_t, saved.place)):
                self.root_values[cast(size_t, saved.place)] = saved.old
        store.clear_trail()
        for level in range(store.level):
            store.levels[level].entries = store.levels[level].saved = store.levels[level].notes = 0

    @cfunc
    @exceptval(check=False)
    def restore_root(self, store: Store) -> void:
        """After the rest of the trail is undone."""
        for number in range(self.root_sizes.size()):
            if self.root_sizes[number]:
                store.domains[number].size = self.root_sizes[number]
                for view in range(2 * number, 2 * number + 2):
                    store.low[view] = store.root_low[view]
                for k in range(self.holes[number].size()):
                    store.domains[number].bits[k] |= self.holes[number][k]
        for gap in self.gaps:
            store.close_gap(gap.item, gap.key)
        for pair in self.root_values:
            cast(pointer[Value], pair.first)[0] = pair.second
        self.root_sizes.clear()
        self.holes.clear()
        self.gaps.clear()
        self.root_values.clear()
        self.is_used = False
