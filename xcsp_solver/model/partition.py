"""Union-find on integers."""


class Partition:
    """The leader of a class is its least member."""

    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def leader(self, member: int) -> int:
        parents = self._parents
        while (parent := parents.get(member, member)) != member:
            parents[member] = member = parents.get(parent, parent)
        return member

    def join(self, first: int, second: int) -> None:
        first, second = sorted((self.leader(first), self.leader(second)))
        self._parents[second] = first
