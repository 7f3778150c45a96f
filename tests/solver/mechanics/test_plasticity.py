import numpy as np
import pytest
from scipy.optimize import brentq
from skfem import Basis, ElementQuad2, MeshQuad, MeshQuad2

from mic_solver._mechanics import Steel
from mic_solver._mechanics._elements import make_elements, strain_of
from mic_solver._mechanics._equilibrium import equilibrate
from mic_solver._mechanics._plasticity import Material, linearised, respond

S355 = Material.of(Steel())


def test_pure_shear_follows_the_power_law_and_unloads_elastically():
    shear_modulus, gamma = 1 / 2.6, 40.0
    plastic = brentq(lambda p: np.sqrt(3) * shear_modulus * (gamma - np.sqrt(3) * p) - (1 + p) ** 0.1, 0, 40)
    strain = np.array([[0.0, gamma / np.sqrt(2), 0.0, 0.0]])
    loaded = respond(S355, strain, np.zeros((1, 4)))
    assert loaded.history[0, 3] == pytest.approx(plastic, rel=1e-9)
    assert loaded.stress[0, 1] / np.sqrt(2) == pytest.approx((1 + plastic) ** 0.1 / np.sqrt(3), rel=1e-9)

    unloaded = respond(S355, strain * (gamma - 1) / gamma, loaded.history)
    assert (unloaded.history == loaded.history).all()
    assert (loaded.stress - unloaded.stress)[0, 1] / np.sqrt(2) == pytest.approx(shear_modulus)


def test_the_tangent_is_the_derivative_of_the_return():
    random = np.random.default_rng(1)
    history = respond(S355, random.normal(0, 2, (200, 4)), np.zeros((200, 4))).history
    strain, change = random.normal(0, 2, (200, 4)), random.normal(0, 1e-5, (200, 4))
    response = respond(S355, strain, history)
    assert 20 < (response.softening > 0).sum() < 200
    difference = (
        respond(S355, strain + change, history).stress - respond(S355, strain - change, history).stress
    )
    assert linearised(S355, response, change) - response.stress == pytest.approx(difference / 2, abs=1e-9)


def quarter_ring(inner, outer):
    polar = MeshQuad2.from_mesh(
        MeshQuad.init_tensor(np.linspace(inner, outer, 7), np.linspace(0, np.pi / 2, 7))
    )
    radius, angle = polar.doflocs
    basis = Basis(
        MeshQuad2(radius * np.array([np.cos(angle), np.sin(angle)]), polar.t), ElementQuad2(), intorder=5
    )
    cells, points = basis.dx.shape
    gradients = np.array([function[0].grad for function in basis.basis]).transpose(2, 3, 1, 0)
    nodes = basis.element_dofs.T.astype(np.int64)
    elements = make_elements(
        np.ascontiguousarray(np.hstack([2 * nodes, 2 * nodes + 1])),
        points * np.arange(cells + 1),
        np.ascontiguousarray(gradients.reshape(-1, 18)),
        np.ascontiguousarray(np.tile(basis.X.T - 0.5, (cells, 1))),
        basis.dx.ravel(),
    )
    return basis.doflocs.T, elements


def test_a_thick_cylinder_reaches_its_limit_load_and_does_not_lock():
    nodes, elements = quarter_ring(1.0, 2.0)
    bore = np.isclose(np.hypot(*nodes.T), 1.0)[:, None]
    free, outwards = ~(bore | np.isclose(nodes, 0)).ravel(), (bore * nodes).ravel()
    material, metal = Material.of(Steel(hardening_exponent=0.0)), np.ones(len(elements.weights))
    strain = history = np.zeros((len(metal), 4))
    pressures = {}
    for expansion in (0.5, 1, 2, 4, 8, 16, 32, 64, 128):
        strain, response = equilibrate(
            elements, material, free, expansion * outwards, history, 2 * strain, metal, 1e-6
        )
        history = response.history
        work = np.einsum("p,pi,pi", elements.weights, response.stress, strain_of(elements, outwards))
        pressures[expansion] = work / (np.pi / 2)
    # Lamé: u = p·a(1 + ν)((1 − 2ν)a² + b²)/(E(b² − a²)).
    assert pressures[0.5] == pytest.approx(0.5 * 3 / (1.3 * 4.4), rel=1e-3)
    assert [pressures[16], pressures[128]] == pytest.approx([2 / np.sqrt(3) * np.log(2)] * 2, rel=2e-3)


@pytest.mark.parametrize(
    "change",
    [{"poisson_ratio": 0.5}, {"yield_stress": -1.0}, {"hardening_exponent": 2.0}, {"youngs_modulus": 210.0}],
)
def test_impossible_steel_is_refused_by_name(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        Steel(**change)
