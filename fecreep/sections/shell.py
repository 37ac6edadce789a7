"""The stiffness of a layered shell section, layer by layer."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fecreep.core.arrays import Floats
from fecreep.model.layers import AnyLayer, Layer, Reinforcement, Ribs, bounds_of, hosts_of
from fecreep.model.sections import label
from fecreep.sections.beam import BeamProperties

SHEAR_FACTOR = 5 / 6  # Reissner (1945): the energy of a parabolic shear stress


class _LayerStiffness(NamedTuple):
    """The contribution of one layer of unit modulus to a unit width of the section."""

    matrix: Floats
    stresses: Floats
    volume: float
    height: float  # of its centroid
    drilling: float  # its in-plane shear stiffness


class ShellProperties:
    """Layers under the section strains e = (εxx, εyy, γxy, κxx, κyy, κxy, γxz, γyz), with ε − z·κ at height z.

    A layer of modulus E with the isotropic eigenstrain a + b·z carries
    (Nxx, Nyy, Nxy, Mxx, Myy, Mxy, Sx, Sy) = E · (matrices[k] @ e − free[k] @ (a, b)), where M = −∫σ z dz.
    Its stresses (xx, yy, xy) are E · stresses[k] @ its in-plane strains; bars and ribs have only xx, along them.
    """

    def __init__(self, layers: Sequence[AnyLayer], moduli: Sequence[float], poissons: Sequence[float]) -> None:
        self.layers = list(layers)
        self.bounds: Floats = np.array(bounds_of(layers))
        self.hosts = np.array(hosts_of(layers))
        self.solid = np.array([isinstance(layer, Layer) for layer in layers])
        stiffnesses = [
            _solid(layer, z, poisson)
            if isinstance(layer, Layer)
            else _ribs(layer, poisson)
            if isinstance(layer, Ribs)
            else _reinforcement(layer)
            for layer, z, poisson in zip(layers, self.bounds.mean(axis=1), poissons, strict=True)
        ]
        self.matrices, self.stresses, self.volumes, self.heights, self.drilling = map(
            np.array, zip(*stiffnesses, strict=True)
        )
        self.moments: Floats = self.volumes * self.heights  # of the volumes about the surface
        for k in np.flatnonzero(self.hosts >= 0):
            self.moments[self.hosts[k]] -= self.moments[k]
            self.matrices[self.hosts[k]] -= self.matrices[k]
            self.volumes[self.hosts[k]] -= self.volumes[k]
        for k in np.unique(self.hosts[self.hosts >= 0]):
            self._check_remainder(k)
        # The eigenstrain 1 is the section strain εxx = εyy = 1, and the eigenstrain z is κxx = κyy = −1.
        self.free: Floats = np.stack([self.matrices[..., 0:2].sum(axis=2), -self.matrices[..., 3:5].sum(axis=2)], 2)
        self.stiffness: Floats = np.tensordot(moduli, self.matrices, 1)  # of all layers, at their nominal moduli

    def _check_remainder(self, host: int) -> None:
        try:
            matrix = self.matrices[host]
            if not self.solid[host]:  # ribs are stiff in their own direction only
                along = np.kron(np.eye(2), self.stresses[host, 0])
                matrix = along @ matrix[:6, :6] @ along.T
            np.linalg.cholesky(matrix)
            enough = self.volumes[host] > 0
        except np.linalg.LinAlgError:
            enough = False
        if not enough:
            raise ValueError(
                f"the reinforcement displaces more than layer {label(self.layers[host], host)} has. "
                "Give 'area' per unit width, in the model's units or as in \"500 mm2/m\"."
            )


def _strain_rotation(angle: float) -> tuple[Floats, Floats]:
    """The transformations of in-plane strains and of transverse shear strains to axes at an angle."""
    c = math.cos(angle)
    s = math.sin(angle)
    plane = [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    return np.array(plane), np.array([[c, s], [-s, c]])


def _solid(layer: Layer, z: float, poisson: float) -> _LayerStiffness:
    """Plane stress integrated through a layer centred at z. In an orthotropic one `poisson` is ν12."""
    thickness = layer.thickness
    shear = 1 / (2 * (1 + poisson))
    across = 1.0
    transverse = [shear, shear]
    rotation, shear_rotation = _strain_rotation(0)
    if ratios := layer.orthotropy:
        across = ratios.E2
        shear = ratios.G12
        rotation, shear_rotation = _strain_rotation(ratios.angle)
        transverse = [ratios.G13 or shear, ratios.G23 or shear]
    plane = np.array([[1, poisson * across, 0], [poisson * across, across, 0], [0, 0, 0]]) / (1 - poisson**2 * across)
    plane[2, 2] = shear
    plane = rotation.T @ plane @ rotation
    matrix = np.zeros((8, 8))
    matrix[:6, :6] = thickness * np.kron([[1, -z], [-z, z * z + thickness**2 / 12]], plane)
    matrix[6:, 6:] = SHEAR_FACTOR * thickness * shear_rotation.T @ np.diag(transverse) @ shear_rotation
    return _LayerStiffness(matrix, plane, thickness, z, shear * thickness)


def _reinforcement(bars: Reinforcement) -> _LayerStiffness:
    """Bars take the normal strain in their direction, c²·εxx + s²·εyy + cs·γxy, and nothing else."""
    along = _strain_rotation(bars.angle)[0][0]
    strain = np.concatenate([along, -bars.z * along, [0, 0]])
    return _LayerStiffness(bars.area * np.outer(strain, strain), np.outer([1, 0, 0], along), bars.area, bars.z, 0.0)


def _ribs(ribs: Ribs, poisson: float) -> _LayerStiffness:
    """A rib stretches, bends and shears with the shell in its direction, and twists by half the shell's κxy there."""
    rib = BeamProperties([ribs.rib], [1], [poisson])
    shear = rib.shear((True,))
    area = rib.areas[0]
    modulus = 1 / (2 * (1 + poisson))
    (along, _, twist), (slope, _) = _strain_rotation(ribs.angle)
    matrix = np.zeros((8, 8))
    matrix[:6, :6] = np.kron(rib.normal[0, :2, :2], np.outer(along, along))
    matrix[3:6, 3:6] += modulus * shear.torsion[0] * np.outer(twist, twist) / 4
    matrix[6:, 6:] = modulus * shear.areas[0, 1, 1] * np.outer(slope, slope)
    stresses = np.outer([1, 0, 0], along)
    return _LayerStiffness(matrix / ribs.spacing, stresses, area / ribs.spacing, rib.centroids[0, 1], 0.0)
