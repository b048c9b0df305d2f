"""Start rot_convert_node. An argument that is left empty does not override `params_file`."""

from collections.abc import Collection
from pathlib import Path
from tempfile import NamedTemporaryFile

import yaml
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription

ARGUMENTS = {
    'namespace': "The node's namespace.",
    'inputs': 'The topics to convert, each TOPIC or TOPIC:TYPE, as in "/imu/data,/odom".',
    'outputs': 'What to publish under each input, as in "matrix,euler".',
    'correction': 'The convention mistake to correct, as the diagnostics name it.',
    'params_file': 'A parameter file like config/rot_convert.yaml.',
    'use_sim_time': 'true to follow /clock.',
}


def without(file: Path, names: Collection[str]) -> list[Path]:
    """Return a copy that lacks these parameters, since a section that names the node would win."""

    def prune(section: yaml.Node) -> None:
        for key, value in section.value if isinstance(section, yaml.MappingNode) else ():
            if key.value != 'ros__parameters':
                prune(value)
            elif isinstance(value, yaml.MappingNode):
                value.value = [entry for entry in value.value if entry[0].value not in names]
        if isinstance(section, yaml.MappingNode):  # ROS refuses a section that is empty
            section.value = [entry for entry in section.value if entry[1].value]

    document = yaml.compose(file.read_bytes(), yaml.SafeLoader)  # which keeps each value's text
    prune(document)
    if not (document and document.value):
        return []
    with NamedTemporaryFile('w', prefix='launch_params_', delete=False) as copy:
        yaml.serialize(document, copy)
    return [Path(copy.name)]


def start(context: LaunchContext) -> list[Node]:
    given = {name: context.launch_configurations[name].strip() for name in ARGUMENTS}
    overrides: dict = {}
    for name in 'inputs', 'outputs', 'correction':
        if given[name]:  # the node splits a list that comes as text
            overrides[name] = ParameterValue(given[name], value_type=str)
    if given['use_sim_time']:
        truth = {'true': True, '1': True, 'false': False, '0': False}
        if given['use_sim_time'].lower() not in truth:
            raise ValueError(f'use_sim_time must be true or false, got {given["use_sim_time"]!r}')
        overrides['use_sim_time'] = truth[given['use_sim_time'].lower()]
    parameters: list = [overrides]
    if given['params_file']:
        file = Path(given['params_file']).expanduser()
        if not file.is_file():  # launch_ros would only warn, and start with the defaults
            raise FileNotFoundError(f'params_file {str(file)!r} does not exist')
        parameters[:0] = without(file, overrides) if overrides else [file]
    node = Node(
        package='rot_convert',
        executable='rot_convert_node',
        name='rot_convert',
        namespace=given['namespace'] or None,
        parameters=parameters,
        output='screen',
    )
    return [node]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value='', description=description)
        for name, description in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])
