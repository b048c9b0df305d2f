"""Whatever arrays users have."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.spatial.transform import Rotation
from support.examples import close

import rot_convert as rc

SHAPES = {'quaternion': (4,), 'matrix': (3, 3), 'rotation_vector': (3,), 'euler': (3,)}
CONVERSIONS = [
    (getattr(rc, name), source)
    for name in rc.__all__
    if (source := name.partition('_from_')[2]) in SHAPES
]
every_conversion = pytest.mark.parametrize(
    ('convert', 'source'), CONVERSIONS, ids=[convert.__name__ for convert, _ in CONVERSIONS]
)


def examples(source, shape):
    r = Rotation.random(max(1, int(np.prod(shape))), random_state=0)
    values = {'quaternion': r.as_quat, 'matrix': r.as_matrix}.get(source, r.as_rotvec)()
    return values[: int(np.prod(shape))].reshape(*shape, *SHAPES[source])


def flat(result):
    return (
        np.concatenate([result[0], result[1][..., None]], -1) if type(result) is tuple else result
    )


@every_conversion
@given(shape=array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=3))
def test_batch_is_its_members(convert, source, shape):
    values = examples(source, shape)
    result = flat(convert(values))
    assert result.dtype == np.float64 and result.shape[: len(shape)] == shape
    for index in np.ndindex(shape):
        close(result[index], flat(convert(values[index].tolist())), 2e-15)


@every_conversion
def test_any_layout_and_type(convert, source):
    values = examples(source, (4, 6))
    kept, expected = values.copy(), flat(convert(values))
    values.flags.writeable = False
    close(flat(convert(values[::-2, 1::2])), expected[::-2, 1::2], 0)
    close(flat(convert(np.asfortranarray(values))), expected, 0)
    close(flat(convert(values.astype('>f8')[0, 0])), expected[0, 0], 2e-15)
    single = values.astype(np.float32)
    close(flat(convert(single)), flat(convert(single.astype(float))), 0)
    assert np.array_equal(values, kept)


def test_small_integers_do_not_overflow():
    angles = np.array([[100, -128, 127]], np.int8)
    expected = Rotation.from_euler('xyz', angles.astype(float), degrees=True).as_matrix()
    close(rc.matrix_from_euler(angles, degrees=True), expected)


@pytest.mark.parametrize('length', [5e-324, 1e-300, 1e300, 1.7e308])
def test_axis_of_any_length(each, length):
    expected = Rotation.from_rotvec([[0.5**0.5, 0, -(0.5**0.5)]]).as_matrix()
    close(each(rc.matrix_from_axis_angle, [[length, 0.0, -length]], [1.0]), expected)


def test_one_axis_broadcasts_against_many_angles():
    expected = Rotation.from_rotvec(np.outer([1, 2], [0, 0, 1])).as_matrix()
    close(rc.matrix_from_axis_angle([0, 0, 1], [1, 2]), expected)
    with pytest.raises(ValueError, match='do not broadcast'):
        rc.matrix_from_axis_angle(np.eye(3), [1, 2])


@pytest.mark.parametrize(
    ('value', 'words'),
    [
        ([0, 0, 1], r'shape \(4,\).*got \(3,\)'),
        (1.0, 'shape'),
        (None, 'real numbers'),
        ('0 0 0 1', 'real numbers'),
        (['0', '0', '0', '1'], 'real numbers'),
        ([0, 0, 0, 1j], 'real numbers'),
        ([0, 0, None, 1], 'real numbers'),
        ([0, 0, 0, 10**400], 'real numbers'),
        ([[0, 0, 0, 1], [0, 1]], 'equal length'),
    ],
)
def test_wrong_input_says_what_was_expected(value, words):
    for function in rc.matrix_from_quaternion, rc.check_quaternion:
        with pytest.raises(ValueError, match=words):
            function(value)


@every_conversion
@given(data=st.data())
def test_any_floats_give_a_finite_result_or_a_refusal(convert, source, data):
    values = data.draw(arrays(float, SHAPES[source]))
    options = {'repair_limit': np.inf} if source in ('quaternion', 'matrix') else {}
    for value in values, values[None]:
        try:
            assert np.isfinite(flat(convert(value, **options))).all()
        except rc.InvalidRotation as refusal:
            assert refusal.validity.status == rc.INVALID and str(refusal)
