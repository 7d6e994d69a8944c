"""What a way of searching has lately brought for its work."""


class Gains:
    def __init__(self) -> None:
        self.gained = 0.0
        self.spent = 1.0

    def add(self, gained: float, work: int) -> None:
        self.gained += gained
        self.spent += work

    def fade(self, factor: float) -> None:
        self.gained *= factor
        self.spent = max(self.spent * factor, 1.0)

    def rate(self) -> float:
        return self.gained / self.spent
