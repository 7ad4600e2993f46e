"""The profile settings that every member of a swarm shares."""

from dataclasses import dataclass

from peerprofile import limits

OPERATORS = ("shift", "square")


@dataclass(frozen=True)
class SwarmSettings:
    """How profiles are made. Peers that differ in these cannot work together."""

    dimensions: int = 16  # the paper's L
    operator: str = "shift"

    def __post_init__(self) -> None:
        if type(self.dimensions) is not int or not 1 <= self.dimensions <= limits.DIMENSIONS:
            raise ValueError(f"dimensions must be from 1 to {limits.DIMENSIONS}")
        if self.operator not in OPERATORS:
            raise ValueError(f"the operator must be {' or '.join(OPERATORS)}")

    def __str__(self) -> str:
        return f"L = {self.dimensions}, operator {self.operator}"
