"""Libraries' constructors, rewritten to say the order, the form or the system that they imply."""

CONSTRUCTORS = [
    (  # C++ calls the same constructor with braces
        r'((?:::[Qq]uat\w{0,9}(?: \w{1,200})?|\bQuat\w{0,9} \w{1,200})) ?(?:= ?)?\{([^{}:=]*)\}',
        r'\1(\2)',
    ),
    (  # Eigen takes four numbers with w first, but a vector of them with w last
        r'\b(?:Eigen::)?Quaternion[df]?(?: \w{1,200})?\( *'
        r'(?:(?:Eigen::)?Vector4[df] *[({]|\{)([^(){}]*)[)}] *\)',
        r'quaternion_xyzw: (\1)',
    ),
    (
        r'\btf2?::Quaternion(?: \w{1,200})?\( *(?:tf2?::)?Vector3 *(\([^()]*\)),([^(),]*)\)',
        r'axis: \1 angle: \2',
    ),
    (r'[\w.>-]{0,200}\bset(?:Euler)?(RPY|YPR)(?=\()', r'\1_radians: '),  # tf2
    (
        r'\bunreal\.Rotator\(([^(),=]*),([^(),=]*),([^(),=]*)\)',
        r'Rotator(roll=\1, pitch=\2, yaw=\3)',
    ),
    *(
        (rf'(?:Eigen::)?Vector3[df]::Unit{axis}\(\)', unit)
        for axis, unit in zip('XYZ', ('1, 0, 0', '0, 1, 0', '0, 0, 1'), strict=True)
    ),
    (r'\bQuaternion\.Euler(?=\()', 'Unity::Euler'),
    (r"""\bTHREE\.Euler\(([^()'"]*)(?:, *['"]XYZ['"] *)?\)""", r'intrinsic xyz Euler(\1)'),
]
