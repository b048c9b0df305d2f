"""Straight-line code made from the formulas. It adds speed only, and can be switched off."""
