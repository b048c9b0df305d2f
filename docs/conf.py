"""Sphinx's settings, for `make docs` and rosdoc2."""

project = 'rot_convert'
extensions = ['myst_parser', 'sphinx.ext.autodoc', 'sphinx.ext.napoleon']
myst_heading_anchors = 3
default_role = 'literal'
autodoc_typehints = 'none'
autodoc_member_order = 'bysource'
