"""The one error that every command turns into a line of text."""

from importlib import import_module

_OUTSIDE = {
    'bags': 'python3 -m pip install rosbags mcap',
    'plot': 'sudo apt install python3-matplotlib',
}


class Failure(ValueError):
    """A wrong call or an unreadable input. The text names the cause; the exit status is 2."""


def require_extra(extra: str, purpose: str, *modules: str) -> None:
    """Import the modules of an extra, or say how to get them."""
    for module in modules:
        package = module.partition('.')[0]
        try:
            import_module(package), import_module(module)
        except Exception as error:  # one that was built for another numpy can fail in any way
            raise Failure(
                f'{purpose} needs {package} ({str(error)[:80]!r}). In the rot_convert source '
                f'folder, run pip install ".[{extra}]"; after a colcon build, run '
                + _OUTSIDE[extra]
            ) from None
