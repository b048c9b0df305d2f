"""The conversion services. Each answers every request."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from geometry_msgs.msg import Quaternion, Vector3
from rclpy.node import Node
from rot_convert_msgs import msg, srv

from ...health.findings import Finding, Level
from ...health.settings import Settings
from ...so3.arguments.forms import Form, forms_by_name
from ...so3.arguments.validation import convert_rows, validate
from ...so3.summary import Summary, summarise
from ...so3.validity import INVALID, REPAIRED, quoted, refusal

BATCH_LIMIT = 100_000


def _xyz(vector: Any) -> list[float]:
    return [vector.x, vector.y, vector.z]


# form: (service type, the request's numbers)
_SINGLE: dict[str, tuple[Any, Callable[[Any], Any]]] = {
    'quaternion': (srv.FromQuaternion, lambda r: [*_xyz(r.quaternion), r.quaternion.w]),
    'matrix': (srv.FromMatrix, lambda r: r.matrix.tolist()),
    'axis_angle': (srv.FromAxisAngle, lambda r: [*_xyz(r.axis), r.angle]),
    'rotation_vector': (srv.FromRotationVector, lambda r: _xyz(r.rotation_vector)),
    'euler': (srv.FromEuler, lambda r: r.angles.tolist()),
}


class Services:
    def __init__(self, node: Node, settings: Settings) -> None:
        self.settings = settings
        self._calls = self._refused = 0
        self._last_problem = ''
        for name, (service_type, _) in _SINGLE.items():
            node.create_service(service_type, f'~/from_{name}', partial(self._single, name))
        node.create_service(srv.ConvertBatch, '~/convert_batch', self._batch)

    def report(self) -> tuple[Finding, dict[str, int | float | str]]:
        """A refusal is the caller's to deal with, so it is counted and raises no level."""
        return Finding('ok', f'{self._calls} calls, {self._refused} refused', Level.OK), {
            'calls': self._calls,
            'refused': self._refused,
            'last_problem': self._last_problem,
        }

    def _single(self, name: str, request: Any, response: Any) -> Any:
        try:
            limit = getattr(request, 'repair_limit', 0.0)
            if not limit >= 0.0:
                raise ValueError(
                    f"repair_limit must be positive, or 0 for the node's; got {limit}"
                )
            validity, summary = summarise(
                _forms(request)[name],
                _SINGLE[name][1](request),
                sequence=request.sequence or 'rpy',
                passive=request.passive,
                tolerance=self.settings.tolerance,
                repair_limit=limit or self.settings.repair_limit,
            )
        except ValueError as error:
            validity, summary = refusal('bad_request', str(error)), Summary()
        response.success = bool(validity)
        response.validity = msg.Validity(**vars(validity))
        response.rotation = _rotation_message(summary)
        self._count(response.success, validity.problem)
        return response

    def _batch(self, request: Any, response: Any) -> Any:
        try:
            source, target, table = _read_batch(request)
        except ValueError as error:
            response.message = str(error)
        else:
            limits = self.settings.tolerance, self.settings.repair_limit
            values, statuses = convert_rows(source, target, table, *limits)
            response.success = True
            response.values.frombytes(values.reshape(-1).view(np.uint8).data)
            response.status = array('B', statuses.tobytes())
            if statuses.any():
                row = int(statuses.argmax())
                response.message = (
                    f'{np.sum(statuses == INVALID)} refused and {np.sum(statuses == REPAIRED)} '
                    f'repaired of {len(table)}; at index {row}: '
                    + validate(source, table[row].tolist(), *limits).message
                )
        self._count(response.success, 'bad_request')
        return response

    def _count(self, success: bool, problem: str) -> None:
        self._calls += 1
        if not success:
            self._refused += 1
            self._last_problem = problem


def _forms(request: Any) -> dict[str, Form]:
    return forms_by_name(
        sequence=request.sequence or 'rpy',
        degrees=getattr(request, 'degrees', False),
        passive=request.passive,
    )


def _read_batch(request: Any) -> tuple[Form, Form, Any]:
    forms = _forms(request)
    for field, name in ('source', request.source), ('target', request.target):
        if name not in forms:
            raise ValueError(f'{field} must be one of {", ".join(forms)}; got {quoted(name)}')
    source, count = forms[request.source], len(request.values)
    if count > BATCH_LIMIT * source.size:
        raise ValueError(
            f'{math.ceil(count / source.size)} rotations are more than the limit of '
            f'{BATCH_LIMIT} for one call; split them over several calls'
        )
    if count % source.size:
        raise ValueError(
            f'{count} values do not fit: each {request.source} takes {source.size}, '
            f'so the count must be a multiple of {source.size}'
        )
    return source, forms[request.target], np.asarray(request.values).reshape(-1, source.size)


def _rotation_message(summary: Summary) -> Any:
    def vector(values: Any) -> Any:
        return Vector3(x=values[0], y=values[1], z=values[2])

    x, y, z, w = summary.quaternion
    return msg.Rotation(
        quaternion=Quaternion(x=x, y=y, z=z, w=w),
        matrix=np.array(summary.matrix),
        axis=vector(summary.axis),
        angle=summary.angle,
        angle_degrees=summary.angle_degrees,
        rotation_vector=vector(summary.rotation_vector),
        euler=np.array(summary.euler),
        euler_degrees=np.array(summary.euler_degrees),
        sequence=summary.sequence,
        gimbal_lock=summary.gimbal_lock,
    )
