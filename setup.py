"""Packaging. Under colcon it also builds rot_convert_msgs; a pip wheel stays pure."""

import runpy
import sys
from glob import glob
from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup  # isort: skip (it provides distutils)
from distutils.command.install_data import install_data  # isort: skip

ROOT = Path(__file__).resolve().parent
MANIFEST = ElementTree.parse(ROOT / 'package.xml')


def with_interfaces(command: type) -> type:
    """Extend a command that installs data, so that it installs the interfaces too."""

    def run(self: install_data) -> None:
        command.run(self)
        if {'bdist_wheel', 'editable_wheel'} & set(self.distribution.command_obj):
            return
        prefix = Path(self.install_dir)
        builder = runpy.run_path(str(ROOT / 'rot_convert' / 'ros' / 'interfaces.py'))
        final = Path('/', prefix.relative_to(self.root)) if self.root else None  # as under bloom
        try:
            builder['install'](ROOT / 'interfaces', prefix, final_prefix=final)
        except builder['BuildError'] as error:
            sys.exit(f'rot_convert: {error}')
        # Executables go where `ros2 run` looks. The calculator belongs on the PATH as well.
        link = prefix / 'bin' / 'rot_convert'
        if not link.is_symlink() and not link.exists():
            link.parent.mkdir(exist_ok=True)
            link.symlink_to('../lib/rot_convert/rot_convert')

    return type(command.__name__, (command,), {'run': run})


def ros_wheels(distro: str, *more: str) -> list[str]:
    """List the wheels of a distribution, with the build tools that they fail to declare."""
    names = [
        'rclpy[fastrtps]', 'common-interfaces', 'rosidl-default-generators',
        'rosidl-core-generators', 'ament-package', 'ament-cmake', 'ament-cmake-ros',
        'ament-cmake-include-directories', 'ament-cmake-gmock', 'ament-cmake-gtest',
        'ament-cmake-pytest', *more,
    ]  # fmt: skip
    return ['catkin_pkg', 'setuptools', *(f'ros-{distro}-{name}' for name in names)]


commands = {'install_data': with_interfaces(install_data)}
if 'symlink_data' in sys.argv:  # colcon build --symlink-install
    from colcon_core.distutils.commands.symlink_data import symlink_data

    commands['symlink_data'] = with_interfaces(symlink_data)

setup(
    name='rot_convert',
    version=MANIFEST.findtext('version'),
    description=MANIFEST.findtext('description'),
    long_description=(ROOT / 'README.md').read_text(encoding='utf-8'),
    long_description_content_type='text/markdown',
    license='Apache-2.0',
    python_requires='>=3.10',
    packages=find_packages(include=['rot_convert', 'rot_convert.*']),
    py_modules=['_rot_convert_start'],
    package_data={'rot_convert': ['py.typed']},
    data_files=[
        ('share/ament_index/resource_index/packages', ['resource/rot_convert']),
        ('share/rot_convert', ['package.xml']),
        ('share/rot_convert/launch', glob('launch/*.launch.py')),
        ('share/rot_convert/config', glob('config/*.yaml')),
        ('share/rot_convert/interfaces', ['interfaces/CMakeLists.txt', 'interfaces/package.xml']),
        ('share/rot_convert/interfaces/msg', glob('interfaces/msg/*.msg')),
        ('share/rot_convert/interfaces/srv', glob('interfaces/srv/*.srv')),
    ],
    install_requires=['numpy>=1.21', 'pyyaml', 'rich>=11', 'transforms3d>=0.3.1', 'xacro'],
    extras_require={
        'jazzy': ros_wheels('jazzy', 'python-cmake-module', 'fastrtps-cmake-module'),
        'kilted': ros_wheels('kilted', 'ament-cmake-ros-core'),
        'bags': ['rosbags>=0.11', 'mcap>=1.1', 'lz4', 'backports.zstd; python_version < "3.14"'],
        'plot': ['matplotlib>=3.5'],
        'test': ['pytest', 'pytest-xdist>=3.2', 'hypothesis', 'mpmath', 'scipy'],
    },
    entry_points={
        'console_scripts': [
            'rot_convert = _rot_convert_start:command',
            'rot_convert_node = _rot_convert_start:node',
        ]
    },
    cmdclass=commands,
)
