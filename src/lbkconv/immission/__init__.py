"""Checks of points that were assessed under the Swiss noise abatement ordinance (LSV), whatever makes the noise.

A standard hands in its objects, the names that vary between models, and the Rule under which to report.
"""
