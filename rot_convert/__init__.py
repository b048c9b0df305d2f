"""Convert and check 3D rotations: x, y, z, w quaternions, active matrices and radians."""

from typing import TYPE_CHECKING, Any

from .so3.alignment import align_vectors
from .so3.conversions import (
    axis_angle_from_euler,
    axis_angle_from_matrix,
    axis_angle_from_quaternion,
    axis_angle_from_rotation_vector,
    check_axis_angle,
    check_matrix,
    check_quaternion,
    euler_from_axis_angle,
    euler_from_matrix,
    euler_from_quaternion,
    euler_from_rotation_vector,
    matrix_from_axis_angle,
    matrix_from_euler,
    matrix_from_quaternion,
    matrix_from_rotation_vector,
    quaternion_from_axis_angle,
    quaternion_from_euler,
    quaternion_from_matrix,
    quaternion_from_rotation_vector,
    rotation_vector_from_axis_angle,
    rotation_vector_from_euler,
    rotation_vector_from_matrix,
    rotation_vector_from_quaternion,
)
from .so3.covariance import euler_covariance, rotate_covariance
from .so3.fields import fill_message
from .so3.frames import change_axes, change_body_frame, change_world_frame
from .so3.lie import (
    exp,
    generators,
    left_jacobian,
    log,
    right_jacobian,
    skew_from_vector,
    vector_from_skew,
)
from .so3.operations import (
    angle_between,
    compose,
    invert,
    nearest_rotation,
    quaternion_between_vectors,
    random,
    rotate,
    slerp,
)
from .so3.series import angular_velocity, make_continuous, mean, resample
from .so3.validity import INVALID, REPAIRED, VALID, InvalidRotation, Validity

if TYPE_CHECKING:
    from .recordings.checking import check_recording
else:

    def __getattr__(name: str) -> Any:
        """Load the checks only when they are used, which keeps the import quick."""
        if name != 'check_recording':
            raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
        from .recordings.checking import check_recording

        return check_recording


__version__ = '0.1.0'
__all__ = [
    'INVALID',
    'REPAIRED',
    'VALID',
    'InvalidRotation',
    'Validity',
    'align_vectors',
    'angle_between',
    'angular_velocity',
    'axis_angle_from_euler',
    'axis_angle_from_matrix',
    'axis_angle_from_quaternion',
    'axis_angle_from_rotation_vector',
    'change_axes',
    'change_body_frame',
    'change_world_frame',
    'check_axis_angle',
    'check_matrix',
    'check_quaternion',
    'check_recording',
    'compose',
    'euler_covariance',
    'euler_from_axis_angle',
    'euler_from_matrix',
    'euler_from_quaternion',
    'euler_from_rotation_vector',
    'exp',
    'fill_message',
    'generators',
    'invert',
    'left_jacobian',
    'log',
    'make_continuous',
    'matrix_from_axis_angle',
    'matrix_from_euler',
    'matrix_from_quaternion',
    'matrix_from_rotation_vector',
    'mean',
    'nearest_rotation',
    'quaternion_between_vectors',
    'quaternion_from_axis_angle',
    'quaternion_from_euler',
    'quaternion_from_matrix',
    'quaternion_from_rotation_vector',
    'random',
    'resample',
    'right_jacobian',
    'rotate',
    'rotate_covariance',
    'rotation_vector_from_axis_angle',
    'rotation_vector_from_euler',
    'rotation_vector_from_matrix',
    'rotation_vector_from_quaternion',
    'skew_from_vector',
    'slerp',
    'vector_from_skew',
]
