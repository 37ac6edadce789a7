"""The events of beams. `Cables` is one too."""

from collections.abc import Iterator
from contextlib import contextmanager

from fecreep.assembly.event import Event
from fecreep.elements.beam.block import BeamBlock


class HingeFormation(Event):
    def __init__(self, block: BeamBlock) -> None:
        self._block = block
        self._hinges = block.plastic_hinges

    def margins(self) -> tuple[float, float]:
        return self._hinges.start_margin, self._hinges.margin()

    def collapse(self, forces_change: bool) -> str:
        block = self._block
        element = self._hinges.mechanism(block.basic_forces - block.committed_forces, forces_change)
        # A step that forms a new hinge is first shortened to that.
        if element is None or (block.step.length and self._hinges.margin() > 0):
            return ""
        return f"by a mechanism of plastic hinges, which turn most in '{block.geometry.member_of(element)}'"

    @contextmanager
    def suspended(self) -> Iterator[None]:
        self._hinges.possible = False
        try:
            yield
        finally:
            self._hinges.possible = True


class ElementBuckling(Event):
    """An element buckles between its nodes."""

    def __init__(self, block: BeamBlock) -> None:
        self._block = block

    def instability(self) -> str:
        buckled = self._block.buckled
        return (
            f"between the nodes of '{self._block.geometry.member_of(int(buckled.argmax()))}'" if buckled.any() else ""
        )
