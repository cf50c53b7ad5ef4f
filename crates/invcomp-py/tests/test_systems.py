"""Contraction against SciPy's linear programmes, and the state-space objects of other libraries."""

import json
import os
import pickle
import subprocess
from fractions import Fraction

import control
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose
from scipy import signal
from scipy.optimize import linprog

import invcomp

LOOP = np.array([[[-1, 0, -gain], [1, -1, 0], [0, 1, -1]] for gain in (0.0, 7.0)])
# 1/(z − 0.5) + 1/(z − 0.25), and the same in continuous time with the poles −1 and −2.
DISCRETE = signal.tf2ss([2, -0.75], [1, -0.75, 0.125])
CONTINUOUS = signal.tf2ss([2, 3], [1, 3, 2])


def by_linear_programmes(jacobians, k, p):
    compounds = invcomp.additive_compound(jacobians if p == np.inf else jacobians.mT, k)
    eye = np.eye(compounds.shape[-1])
    sizes = np.where(eye, compounds, abs(compounds))
    low, high = -40, 40
    while high - low > 1e-5:
        rate = (low + high) / 2
        rows = np.vstack(sizes - rate * eye)
        is_feasible = linprog(0 * eye[0], rows, 0 * rows[:, 0], bounds=(1, None)).status == 0
        low, high = (low, rate) if is_feasible else (rate, high)
    return high


@pytest.mark.parametrize("p", [1, np.inf])
@pytest.mark.parametrize("is_reducible", [False, True])
def test_weights_reach_the_optimum_of_a_linear_programme(p, is_reducible):
    rng = np.random.default_rng(0)
    for n, k in (3, 1), (4, 2), (5, 3):
        mask = np.tri(n) if is_reducible else 1
        jacobians = rng.normal(size=(4, n, n)) * mask
        found, best = invcomp.contraction(jacobians, k, p), by_linear_programmes(jacobians, k, p)
        assert found.lower_bound - 1e-5 <= best and found.rate <= best + 1e-3


def test_a_set_is_a_matrix_a_stack_a_grid_or_a_generator():
    assert invcomp.contraction(LOOP[1], 2).worst == 0
    assert invcomp.contraction(iter(LOOP), 2, 1).worst == 1
    damped = LOOP[0] - np.eye(3)
    grid = invcomp.contraction([[damped, damped], [LOOP[1], damped]], 2, np.inf)
    assert pickle.loads(pickle.dumps(grid)).worst == (1, 0) and grid.transform is None
    assert invcomp.contraction(LOOP.astype(np.float32), 2).transform.dtype == np.float32


@pytest.mark.parametrize(
    ("jacobians", "words", "index"),
    [
        ([], "empty", None),
        (np.zeros((0, 3, 3)), "empty", None),
        ([np.eye(3), np.eye(3), np.eye(4)], r"matrix \[2\].*\(4, 4\)", (2,)),
        ([np.eye(3), np.full((3, 3), np.nan)], r"matrix \[1\].*NaN", (1,)),
    ],
)
def test_a_bad_set_is_named(jacobians, words, index):
    with pytest.raises(invcomp.InputError, match=words) as caught:
        invcomp.contraction(jacobians, 2)
    assert caught.value.index == index


def test_the_limits_are_size_errors():
    with pytest.raises(invcomp.SizeError, match="2000"):
        invcomp.contraction(np.eye(40), 20, 1)


def test_the_command_takes_arrays_of_jacobians(tmp_path):
    stack = np.concatenate([LOOP[:1], LOOP, LOOP[:1]])
    np.save(tmp_path / "c.npy", stack)
    np.save(tmp_path / "f.npy", np.asfortranarray(stack))
    np.save(tmp_path / "whole.npy", stack.astype(">i2").reshape(2, 2, 3, 3))
    np.savez(tmp_path / "z.npz", J=stack)
    scipy.io.savemat(tmp_path / "m.mat", {"J": np.moveaxis(stack, 0, -1)})
    wanted = invcomp.contraction(stack, 2, 1)
    for path in tmp_path.iterdir():
        command = [os.environ["INVCOMP_COMMAND"], "contraction", path, "-k2", "--norm=1", "--json"]
        found = json.loads(subprocess.check_output(command))
        assert (found["worst"], found["weights"]) == (2, wanted.weights.tolist()), path


@pytest.mark.parametrize("count", [2, 3])
def test_the_command_says_which_axis_it_took_if_all_are_equal(tmp_path, count):
    stack = np.array([-np.eye(2)] * count)
    np.save(tmp_path / "j.npy", stack)
    scipy.io.savemat(tmp_path / "j.mat", {"J": np.moveaxis(stack, 0, -1)})
    for name, words in ("j.npy", "as J[i]"), ("j.mat", "as J(:,:,i)"):
        command = [os.environ["INVCOMP_COMMAND"], "contraction", tmp_path / name, "-k1"]
        told = subprocess.run(command, capture_output=True, check=True).stderr.decode()
        assert (f"note: took the matrices {words}" in told) == (count == 2)


@pytest.mark.parametrize(
    ("system", "poles"),
    [
        (control.ss(*DISCRETE, True), [0.25, 0.5]),
        (control.ss(*DISCRETE, 0.1), [0.25, 0.5]),
        (signal.StateSpace(*DISCRETE, dt=0.1), [0.25, 0.5]),
        (control.ss(*CONTINUOUS), [-2, -1]),
        (signal.StateSpace(*CONTINUOUS), [-2, -1]),
    ],
)
def test_a_state_space_object_brings_its_kind_of_time(system, poles):
    found = invcomp.realize(system, 2)
    assert_allclose(found.matrix, np.diag(poles), atol=1e-14)
    assert_allclose(found.b * found.c.T, np.ones((2, 1)))


@pytest.mark.parametrize(
    ("system", "options", "words"),
    [
        (control.ss(*CONTINUOUS), {"continuous": False}, "contradicts"),
        (control.ss(*CONTINUOUS, None), {}, "dt is None"),
        (control.ss(*CONTINUOUS), {"b": [1, 0], "c": [1, 0]}, "its own"),
        (np.eye(2), {"b": [1, 0]}, "c is missing"),
        (np.eye(2), {"b": [1, 0], "c": np.array([1, np.nan])}, r"^c: .* \[1\] is NaN"),
        (np.eye(2), {"b": [1, np.inf], "c": [1, 0]}, "^b: .* infinite"),
        (np.eye(2), {"b": [1, 0, 0], "c": [1, 0]}, "b must be"),
        (np.eye(2), {"b": np.eye(2), "c": [1, 0]}, "2 inputs"),
    ],
)
def test_a_bad_system_is_refused(system, options, words):
    with pytest.raises(invcomp.InputError, match=words):
        invcomp.realize(system, 2, **options)


def test_a_negative_feedthrough_is_warned_of():
    with pytest.warns(invcomp.CautionWarning, match="D has a negative"):
        invcomp.realize(control.ss(*CONTINUOUS[:3], -1), 1)


def test_inputs_and_outputs_keep_their_shapes_and_join_a_batch():
    a, b, c, _ = DISCRETE
    found = invcomp.realize(a, 1, b=b[:, 0], c=[c, -c])
    assert found.verdict.tolist() == ["found", "impossible"]
    assert found.b.shape == (2, 2) and found.c.shape == (2, 1, 2) and np.isnan(found.b[1]).all()
    assert invcomp.realize(a, 1, b=np.float32([1, 0]), c=[2, Fraction(-3, 4)]).c.dtype == np.float32
    assert invcomp.realize(np.zeros((0, 2, 2)), 1, b=b, c=c).b.shape == (0, 2, 1)
    assert invcomp.realize([[0, -1], [-1, 0]], 1, all_orders=True).matrix.tolist() == [
        [0, 1],
        [1, 0],
    ]


def test_a_network_takes_vectors_and_names_what_is_wrong():
    lags = [[-1, 0, 0], [1, -1, 0], [0, 1, -1]]
    network = {"b": [-1, 0, 0], "c": [0, 0, 1], "slopes": (0, 7)}
    found = invcomp.contraction(lags, 2, 1, **network)
    assert found.rate == pytest.approx(7 ** (1 / 3) - 2) and found.multipliers is None
    for name, bad in [("b", None), ("b", [1j, 0, 0]), ("c", [0, 1]), ("slopes", (0, 1, 2))]:
        with pytest.raises(invcomp.InputError, match=f"{name} "):
            invcomp.contraction(lags, 2, **(network | {name: bad}))
