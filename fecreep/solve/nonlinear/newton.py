"""The loop of Newton's method, for any system of equations."""

from typing import Protocol

from fecreep.core.arrays import Floats


class NonlinearSystem(Protocol):
    def linearise(self, iteration: int) -> None:
        """Form the tangent at the present iterate. Iterations count from 0."""

    def correction(self) -> Floats:
        """Solve the tangent for the residual."""

    def update(self, correction: Floats) -> None:
        """Move to the next iterate, and find its residual."""

    def converged(self) -> bool: ...


def newton(system: NonlinearSystem, max_iterations: int) -> bool:
    """Tells whether it has converged."""
    for iteration in range(max_iterations):
        system.linearise(iteration)
        system.update(system.correction())
        if system.converged():
            return True
    return False
