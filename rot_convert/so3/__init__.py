"""The maths of rotations. The files here hold the public functions.

formulas/   every formula, written once on components. Start at `formulas/rotations.py`.
arguments/  the representations, and how arguments are read and validated.
codegen/    turns a formula into faster straight-line code with the same digits. With
            ROT_CONVERT_NO_CODEGEN=1 in the environment, `vectorised.py` runs the formula itself.
"""
