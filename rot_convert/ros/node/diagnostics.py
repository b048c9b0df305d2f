"""Telling the world about health: /diagnostics, and a log that stays short."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from ...health.findings import Finding, Level
from .status import Status

REPEAT_AFTER = 60.0  # seconds before the same fault of the same input is logged again


class Diagnostics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, '/diagnostics', 10)
        self._logged_at: dict[tuple[str, str], float] = {}
        self._complained_of: set[str] = set()

    def publish(self, statuses: Mapping[str, Status]) -> None:
        message = DiagnosticArray()
        message.header.stamp = self._node.get_clock().now().to_msg()
        for subject, (finding, values) in statuses.items():
            status = DiagnosticStatus(
                name=f'{self._node.get_name()}: {subject}',
                hardware_id=self._node.get_fully_qualified_name(),
                level=bytes([finding.level]),
                message=finding.message,
                values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
            )
            message.status.append(status)
            self.log(subject, finding)
        self._publisher.publish(message)

    def log(self, subject: str, finding: Finding) -> None:
        logger, now, key = self._node.get_logger(), time.monotonic(), (subject, finding.kind)
        if finding.level == Level.OK:
            if subject in self._complained_of:
                self._complained_of.remove(subject)
                logger.info(f'{subject}: OK now')
        elif now - self._logged_at.get(key, -math.inf) >= REPEAT_AFTER:
            self._logged_at[key] = now
            self._complained_of.add(subject)
            # rclpy ties a severity to each calling line.
            if finding.level == Level.ERROR:
                logger.error(f'{subject}: {finding.message}')
            else:
                logger.warning(f'{subject}: {finding.message}')
