"""The names of streams: a topic, or one transform on it, as in /tf:odom->base_link."""

from __future__ import annotations

from collections.abc import Sequence

MAX_NAME_LENGTH = 1000  # characters of a topic, a type or a frame
MAX_STREAMS = 5000


def stream_name(topic: str, link: tuple[str, str] | None) -> str:
    return f'{topic}:{link[0]}->{link[1]}' if link else topic


def absolute(name: str) -> str:
    return f'/{name.lstrip("/")}'  # ROS 1 may record a topic without its slash


def is_static(topic: str) -> bool:
    return topic.endswith('tf_static')


class Selection:
    """The topics and transforms that a user has named; all, if there are none."""

    def __init__(self, names: Sequence[str] = ()) -> None:
        self.names = [*map(absolute, names)]
        self._topics = {name.partition(':')[0] for name in self.names}

    def has_topic(self, topic: str) -> bool:
        return not self.names or absolute(topic) in self._topics

    def has_stream(self, name: str) -> bool:
        return not self.names or any(_selects(wanted, name) for wanted in self.names)

    def names_stream(self, name: str) -> bool:
        return absolute(name) in self.names

    def missing_from(self, streams: Sequence[str]) -> list[str]:
        return [want for want in self.names if not any(_selects(want, name) for name in streams)]


def _selects(wanted: str, name: str) -> bool:
    return wanted in (absolute(name), absolute(name).partition(':')[0])
