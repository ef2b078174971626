"""A linear aluminium bar, split in two, by NGSolve. It prints the mean strain at the sensor and the time, as JSON.

The arguments are a CSV file of the driving stress against time, and the discretisation: the order of the elements,
their length in metres and the number of time steps. As in delam, a quarter of the cross-section is solved. The time
step is Newmark's with beta = 1/12, which is of order four. At the same error it took less than half the time of the
trapezoidal rule.
"""

import json
import math
import sys
from itertools import pairwise

import ngsolve as ng
import numpy as np
from ngsolve.meshes import MakeStructured3DMesh
from peers import fastest
from scipy.interpolate import CubicSpline

DENSITY, YOUNG, POISSON, HALF = 2700.0, 70e9, 0.33, 0.015
CRACK, SENSOR = (0.17, 0.33), 0.5
# No echo from here reaches the sensor in time.
END = 0.82
BETA = 1 / 12


def quarter(length: float) -> ng.Mesh:
    """One element across, and elements of about this `length` along, with edges at the crack's tips."""
    stops = [0.0, *CRACK, END]
    rows = [np.linspace(a, b, math.ceil((b - a) / length) + 1)[1:] for a, b in pairwise(stops)]
    edges = np.concatenate([[0.0], *rows])
    count = len(edges) - 1
    return MakeStructured3DMesh(
        hexes=True, nx=count, ny=1, nz=1, mapping=lambda x, y, z: (edges[round(x * count)], HALF * y, HALF * z)
    )


def free_unknowns(space: ng.FESpace, mesh: ng.Mesh) -> ng.BitArray:
    """All but those that the planes of symmetry hold. The crack lies in one of them."""
    free = ng.BitArray(space.FreeDofs())
    for face in mesh.Elements(ng.BND):
        x, y, z = np.mean([mesh[vertex].point for vertex in face.vertices], axis=0)
        component = 1 if y == 0 else 2 if z == 0 and not CRACK[0] < x < CRACK[1] else None
        if component is not None:
            for unknown in space.components[component].GetDofNrs(face):
                free.Clear(space.Range(component).start + unknown)
    return free


def mean_strain(space: ng.FESpace, order: int) -> ng.BaseVector:
    """The weights of the unknowns in the mean strain at the sensor."""
    form, (points, weights) = ng.LinearForm(space), np.polynomial.legendre.leggauss(order)
    for y, across in zip(HALF * (points + 1) / 2, weights / 2, strict=True):
        for z, upwards in zip(HALF * (points + 1) / 2, weights / 2, strict=True):
            form += (across * upwards * ng.Grad(space.TestFunction())[0, 0])(SENSOR, y, z)
    return form.Assemble().vec


def signal(drive: np.ndarray, order: int, length: float, steps: int) -> list[float]:
    """The mean strain at the sensor, at the times of the `drive`."""
    mesh, dt = quarter(length), drive[-1, 0] / steps
    space = ng.VectorH1(mesh, order=order)
    u, v = space.TnT()
    shear, lame = YOUNG / (2 * (1 + POISSON)), YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
    elastic = 2 * shear * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + lame * ng.div(u) * ng.div(v)
    stiffness = ng.BilinearForm(elastic * ng.dx).Assemble().mat
    system = ng.BilinearForm((DENSITY * u * v + BETA * dt**2 * elastic) * ng.dx, symmetric=True).Assemble().mat
    inverse = system.Inverse(free_unknowns(space, mesh), inverse="sparsecholesky")
    pull = ng.LinearForm(-v[0] * ng.ds("back")).Assemble().vec
    sensor = mean_strain(space, order)

    times = dt * np.arange(-1, steps + 2)
    stresses = CubicSpline(drive[:, 0], drive[:, 1])(times)
    displacement, change, force = (ng.GridFunction(space).vec for _ in range(3))
    strains = [0.0]
    for stress in stresses[1:-2] + BETA * np.diff(stresses, 2)[:-1]:
        force.data = float(stress) * pull - stiffness * displacement
        change.data += dt**2 * inverse * force
        displacement.data += change
        strains.append(ng.InnerProduct(sensor, displacement))
    return [float(strain) for strain in CubicSpline(times[1:-1], strains)(drive[:, 0])]


if __name__ == "__main__":
    stress = np.loadtxt(sys.argv[1], delimiter=",")
    with ng.TaskManager():
        print(json.dumps(fastest(lambda: signal(stress, int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4])), 3)))
