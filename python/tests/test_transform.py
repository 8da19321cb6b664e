"""The module against NumPy's matrix products, on matrices that are written out here."""

import doctest
import pickle
import sys
import threading

import numpy as np
import pytest

import mrdct

MRDCT = np.array(
    [
        [1, 1, 1, 1, 1, 1, 1, 1],
        [1, 0, 0, 0, 0, 0, 0, -1],
        [1, 0, 0, -1, -1, 0, 0, 1],
        [0, 0, -1, 0, 0, 1, 0, 0],
        [1, -1, -1, 1, 1, -1, -1, 1],
        [0, -1, 0, 0, 0, 0, 1, 0],
        [0, -1, 1, 0, 0, 1, -1, 0],
        [0, 0, 0, -1, 1, 0, 0, 0],
    ]
)
GRAPH = "s = x0 + x3\nt = x1 + x2\nd = x0 - x3\ne = x1 - x2\ny0 = s + t\ny1 = d + e/2\ny2 = s - t\ny3 = d/2 - e"
GRAPH_MATRIX = np.array([[1, 1, 1, 1], [1, 0.5, -0.5, -1], [1, -1, -1, 1], [0.5, -1, 1, -0.5]])


@pytest.fixture
def random():
    return np.random.default_rng(1)


def dct(size):
    return np.cos(np.pi * np.outer(np.arange(size), np.arange(size) + 0.5) / size)


def unit_rows(matrix):
    return matrix / np.linalg.norm(matrix, axis=1, keepdims=True)


def each_block(left, planes):
    """left @ block @ left.T, with a square matrix."""
    size = len(left)
    blocks = planes.reshape(*planes.shape[:-2], -1, size, planes.shape[-1] // size, size)
    return np.einsum("ij,...ajbk,lk->...aibl", left, blocks.astype(float), left, optimize=True).reshape(planes.shape)


def residual(random, shape, bit_depth=8):
    return random.integers(1 - 2**bit_depth, 2**bit_depth, shape, dtype=np.int16)


CASES = {
    "mrdct": (lambda depth: mrdct.Transform("mrdct", bit_depth=depth), MRDCT, 8),
    "mrdct-k4": (lambda depth: mrdct.Transform("mrdct-k4", size=8, bit_depth=depth), MRDCT, 4),
    "rdct": (lambda depth: mrdct.Transform("rdct", 8, depth), np.round(2 * unit_rows(dct(8))), 8),
    "sdct": (lambda depth: mrdct.Transform("sdct", 8, depth), np.sign(dct(8)), 8),
    "dct at 4": (lambda depth: mrdct.Transform("dct", 4, depth), dct(4), 4),
    "dct at 16": (lambda depth: mrdct.Transform("dct@16", bit_depth=depth), dct(16), 16),
    "dct-k4 at 32": (lambda depth: mrdct.Transform("dct-k4", 32, depth), dct(32), 16),
    "a matrix": (lambda depth: mrdct.Transform.from_matrix(MRDCT, bit_depth=depth, suffixes="-k6"), MRDCT, 6),
    "a matrix of reals": (lambda depth: mrdct.Transform.from_matrix(dct(8).tolist(), bit_depth=depth), dct(8), 8),
    "a graph": (lambda depth: mrdct.Transform.from_graph(GRAPH, bit_depth=depth), GRAPH_MATRIX, 4),
}


@pytest.mark.parametrize("bit_depth", [8, 10, 12])
@pytest.mark.parametrize("case", CASES)
def test_both_directions_are_within_1_of_the_matrix_products(case, bit_depth, random):
    make, rows, keep = CASES[case]
    transform = make(bit_depth)
    size = len(rows)
    is_kept = np.arange(size) < keep
    gain = 2 ** (15 - bit_depth) / size
    samples = residual(random, (2, 3, 2 * size, 7 * size), bit_depth)

    coefficients = transform.forward(samples)
    assert (coefficients.dtype, coefficients.shape) == (np.int16, samples.shape)
    assert np.abs(coefficients - np.round(gain * each_block(unit_rows(rows) * is_kept[:, None], samples))).max() <= 1
    exact = each_block(np.linalg.inv(unit_rows(rows)) * is_kept, coefficients) / gain
    assert np.abs(transform.inverse(coefficients) - np.round(exact)).max() <= 1
    assert np.allclose(transform.scaled_matrix, unit_rows(rows)[:keep])
    assert np.allclose(transform.scaled_matrix @ transform.inverse_matrix, np.eye(keep))
    assert (transform.size, transform.bit_depth, transform.gain) == (size, bit_depth, gain)


def test_any_layout_gives_the_same_and_stays_untouched(random):
    transform = mrdct.Transform("mrdct")
    large = residual(random, (3, 64, 96))
    unaligned = np.frombuffer(b"\0" + large.tobytes(), np.int16, offset=1).reshape(large.shape)
    views = [
        large[:, ::-1, ::-1],
        large[::2, 8:40:2, 3:27],
        large.transpose(0, 2, 1),
        np.asfortranarray(large),
        np.broadcast_to(large[0, 0], (2, 8, 96)),
        large.astype(">i2"),
        unaligned,
        large[:0],
        large[:, :, :0],
    ]
    for view in views:
        plain = np.array(view.tolist(), np.int16).reshape(view.shape)
        for apply in (transform.forward, transform.inverse):
            assert np.array_equal(apply(view), apply(plain))
        assert np.array_equal(view, plain)


@pytest.mark.parametrize("apply", ["forward", "inverse"])
def test_wrong_types_and_shapes_are_refused(apply):
    apply = getattr(mrdct.Transform("mrdct"), apply)
    block = np.zeros((8, 8), np.int16)
    for wrong in (block.tolist(), None, np.ma.array(block), *(block.astype(t) for t in ("u1", "u2", "i4", "f8", "?"))):
        with pytest.raises(TypeError, match="int16"):
            apply(wrong)
    for shape in ((), (64,), (8, 12), (12, 8), (8, 8, 3)):
        with pytest.raises(ValueError, match="multiples of 8"):
            apply(np.zeros(shape, np.int16))


@pytest.mark.parametrize("value", [256, -256, -32768])
def test_a_residual_beyond_the_bit_depth_is_refused(value):
    samples = np.zeros((2, 16, 16), np.int16)
    samples[1, 15, 15] = value
    with pytest.raises(ValueError, match=f"holds {value}, but at 8 bits"):
        mrdct.Transform("mrdct").forward(samples)


@pytest.mark.parametrize("name", ["mrdct", "mrdct-k4", "rdct", "lift14", "dct", "mrdct@32"])
def test_an_inverse_is_right_or_refused_on_any_coefficients(name, random):
    transform = mrdct.Transform(name)
    size = transform.size
    back = np.zeros((size, size))
    back[:, : len(transform.matrix)] = transform.inverse_matrix
    accepted = 0
    for peak in np.repeat([2**bits for bits in range(8, 16)], 10):
        coefficients = random.integers(-peak, peak, (size, size), dtype=np.int16)
        try:
            restored = transform.inverse(coefficients)
        except ValueError as error:
            assert "overflows" in str(error) and peak > 512
        else:
            accepted += 1
            assert np.abs(restored - each_block(back, coefficients) / transform.gain).max() <= 2.01
    assert accepted >= 20


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", ["pairwise-k4-mmse", "sdct-mmse"])
def test_a_coefficient_beyond_int16_is_refused_and_not_clipped(name, sign):
    transform = mrdct.Transform(name)
    rows = transform.scaled_matrix
    longest = np.sign(rows[np.abs(rows).sum(axis=1).argmax()])
    samples = (sign * 255 * np.outer(longest, longest)).astype(np.int16)
    with pytest.raises(ValueError, match="limit of int16"):
        transform.forward(samples)
    deeper = mrdct.Transform(name, bit_depth=10)
    kept = deeper.forward(samples)[: len(rows), : len(rows)]
    assert np.abs(kept - np.round(deeper.gain * rows @ samples @ rows.T)).max() <= 1


def test_an_inverse_that_overflows_is_refused():
    with pytest.raises(ValueError, match="block 0 in row 0 of the blocks overflows"):
        mrdct.Transform("mrdct").inverse(np.full((8, 8), 32767, np.int16))


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: mrdct.Transform("mrdtc"), ValueError, "unknown name"),
        (lambda: mrdct.Transform("stock"), ValueError, "HM's own code"),
        (lambda: mrdct.Transform(MRDCT), TypeError, "name must be a str"),
        (lambda: mrdct.Transform("mrdct", size=8.0), TypeError, "size must be an int"),
        (lambda: mrdct.Transform("mrdct", size=-8), ValueError, "use one of 4, 8, 16, 32"),
        (lambda: mrdct.Transform("mrdct", bit_depth=16), ValueError, "bit_depth is 16"),
        (lambda: mrdct.Transform("avc", size=4), ValueError, "no 4-point form"),
        (lambda: mrdct.Transform.from_matrix([[1, 1, 1, 1], [1, -1]]), ValueError, "rows of equal length"),
        (lambda: mrdct.Transform.from_matrix([[1, 1, 1, 1], [2, 2, 2, 2]]), ValueError, "row 2: the matrix is singular"),
        (lambda: mrdct.Transform.from_matrix([[1, 1, 1]]), ValueError, "4, 8, 16 or 32"),
        (lambda: mrdct.Transform.from_matrix(np.zeros((0, 8))), ValueError, "at least one row"),
        (lambda: mrdct.Transform.from_matrix([[1, 1, 1, np.nan]]), ValueError, "not a number"),
        (lambda: mrdct.Transform.from_matrix(MRDCT * 1j), TypeError, "real numbers"),
        (lambda: mrdct.Transform.from_matrix([["1"] * 4]), TypeError, "real numbers"),
        (lambda: mrdct.Transform.from_matrix(MRDCT, suffixes="k4"), ValueError, "not suffixes"),
        (lambda: mrdct.Transform.from_graph("y0 = x0 + x3 + w"), ValueError, "line 1"),
        (lambda: mrdct.Transform.from_graph("1 1 1 1"), ValueError, "this is a matrix"),
    ],
)
def test_a_wrong_transform_is_refused(make, error, message):
    with pytest.raises(error, match=message):
        make()


def test_counts_and_figures_of_merit():
    full = mrdct.Transform("mrdct")
    assert np.array_equal(full.matrix, MRDCT)
    assert (full.adds, full.shifts, full.mults, full.pruning_error_db) == (14, 0, 0, None)
    figures = (full.coding_gain, full.efficiency, full.mse, full.error_energy)
    assert figures == pytest.approx((7.3326, 80.8969, 0.0594, 8.6592), abs=1e-4)

    pruned = mrdct.Transform("pruned")
    assert (pruned.name, pruned.adds, pruned.coding_gain) == ("mrdct-k4", 10, None)
    lost = unit_rows(MRDCT)[4:]
    covariance = 0.95 ** np.abs(np.subtract.outer(np.arange(8), np.arange(8)))
    assert pruned.pruning_error_db == pytest.approx(10 * np.log10(np.trace(lost @ covariance @ lost.T) / 8))

    graph = mrdct.Transform.from_graph(GRAPH)
    assert (graph.name, graph.adds, graph.shifts) == ("graph", 8, 2)
    assert mrdct.Transform.from_matrix(MRDCT).adds == 14


def test_a_transform_can_be_pickled(random):
    transform = mrdct.Transform.from_matrix(MRDCT, size=16, bit_depth=10, suffixes="-k4-mmse")
    samples = residual(random, (16, 32), 10)
    assert np.array_equal(pickle.loads(pickle.dumps(transform)).forward(samples), transform.forward(samples))


def test_a_graph_rounds_as_it_is_written_and_a_pickle_keeps_that(random, tmp_path):
    text = "x3 -= x0; x0 += (x3 + 1) >> 1; x2 -= x1; x1 += x2 >> 1; y0 = x0 + x1; y1 = x3; y2 = x0 - x1; y3 = x2"
    (tmp_path / "mine.txt").write_text(text)
    transform = pickle.loads(pickle.dumps(mrdct.Transform(f"file:{tmp_path}/mine.txt-round0")))
    samples = residual(random, (4, 4), 8)

    def on_columns(x):
        outer, inner = (x[0] + x[3] + 1) >> 1, (x[1] + x[2]) >> 1
        return np.array([outer + inner, x[3] - x[0], outer - inner, x[2] - x[1]])

    scales = 1 / np.sqrt([1, 2, 1, 2])
    expected = transform.gain * on_columns(on_columns(samples.T).T) * np.outer(scales, scales)
    coefficients = transform.forward(samples)
    assert np.array_equal(coefficients, np.floor(expected + 0.5))
    assert np.array_equal(transform.inverse(coefficients), samples)


def test_a_pickle_holds_the_content_of_a_file(random, tmp_path):
    path = tmp_path / "mine.txt"
    np.savetxt(path, MRDCT)
    transform = mrdct.Transform(f"file:{path}-k4@16")
    pickled = pickle.dumps(transform)
    np.savetxt(path, np.eye(8))
    loaded = pickle.loads(pickled)
    samples = residual(random, (16, 32), 8)
    assert loaded.name == transform.name
    assert np.array_equal(loaded.forward(samples), mrdct.Transform("mrdct-k4", 16).forward(samples))


def test_a_wire_that_nothing_uses_is_a_warning():
    with pytest.warns(RuntimeWarning, match="no output uses Y1"):
        mrdct.Transform.from_graph("y0 = x0 + x1 + x2 + x3\nY1 = x0 - x3")


def test_other_threads_run_during_a_transform():
    transform = mrdct.Transform("dct", 32)
    samples = np.zeros((1024, 4096), np.int16)
    # The kernel alone, since NumPy may also release the lock when it allocates.
    target = np.empty_like(samples)
    inside = threading.Event()
    is_over = False
    seen = []
    other = threading.Thread(target=lambda: (inside.wait(), seen.append(not is_over)))
    interval = sys.getswitchinterval()
    # Python then never takes the lock from this thread, so the other runs only if the kernel gives it up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        inside.set()
        for _ in range(200):
            if not seen:
                transform._native.forward(samples, target)
        is_over = True
        other.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen == [True]


def test_the_example_in_the_docstring():
    assert doctest.testmod(mrdct) == (0, 7)
