"""Waiting for messages and requests. This is the only file that uses rclpy's private parts.

rclpy's own executor builds a wait set, and a coroutine, for each message. That costs several
times as much as all that we do with it. Where the private parts differ, it is used all the same.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

SERVICE_PERIOD = 0.02  # seconds between looks at the services, while messages keep coming


def spinner(node: Node) -> Callable[[float], None]:
    """Return a function that serves whatever is ready, and waits that many seconds at most."""
    try:
        return _WaitSets(node).spin_once
    except (ImportError, AttributeError, TypeError):
        executor = SingleThreadedExecutor(context=node.context)
        executor.add_node(node)
        return executor.spin_once


def waiting_messages(subscription: Any, most: int) -> Iterator[tuple[int, bytes]]:
    """Take messages from a raw subscription's queue, each with the time at which it was sent."""
    take, kind = subscription.handle.take_message, subscription.msg_type
    while most > 0 and (taken := take(kind, True)):
        most -= 1
        yield taken[1]['source_timestamp'], taken[0]


class _WaitSets:
    """Serves a node's subscriptions and services. It runs no rclpy timer and no client."""

    def __init__(self, node: Node) -> None:
        from rclpy.impl.implementation_singleton import rclpy_implementation

        self._node, self._make = node, rclpy_implementation.WaitSet
        self._sets: dict[tuple[int, int], Any] = {}
        self._services_due = 0.0
        probe = self._wait_set(1, 1)
        for name in 'clear_entities', 'add_subscription', 'add_service', 'wait', 'is_ready':
            getattr(probe, name)
        _ = rclpy_implementation.Service.service_take_request, node._subscriptions, node._services

    def spin_once(self, seconds: float) -> None:
        # Each entity in a wait set costs time, and the services are many and seldom called.
        subscriptions, now = [*self._node._subscriptions], time.monotonic()
        services = self._node._services if now >= self._services_due or not subscriptions else ()
        if not services:
            seconds = min(seconds, self._services_due - now)
        if not (services or subscriptions):
            time.sleep(max(seconds, 0.0) or SERVICE_PERIOD)
            return
        wait_set = self._wait_set(len(subscriptions), len(services))
        wait_set.clear_entities()
        for subscription in subscriptions:
            wait_set.add_subscription(subscription.handle)
        for service in services:
            wait_set.add_service(service.handle)
        wait_set.wait(max(0, int(seconds * 1e9)))
        ready = [
            each for n, each in enumerate(subscriptions) if wait_set.is_ready('subscription', n)
        ]
        called = [each for n, each in enumerate(services) if wait_set.is_ready('service', n)]
        if now >= self._services_due and ready and not called:
            self._services_due = time.monotonic() + SERVICE_PERIOD
        for each in ready:
            if taken := each.handle.take_message(each.msg_type, each.raw):
                each.callback(taken[0])
        for each in called:
            request, header = each.handle.service_take_request(each.srv_type.Request)
            if header is not None:
                each.send_response(each.callback(request, each.srv_type.Response()), header)

    def _wait_set(self, subscriptions: int, services: int) -> Any:
        if (subscriptions, services) not in self._sets:
            if len(self._sets) > 8:
                self._sets.clear()
            context = self._node.context.handle
            self._sets[subscriptions, services] = self._make(
                subscriptions, 0, 0, 0, services, 0, context
            )
        return self._sets[subscriptions, services]
