"""The formulas, each written once for Python floats and numpy columns alike."""
