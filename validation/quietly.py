"""Assessments whose warnings the page discusses, so that they need not be printed."""

import warnings
from typing import Any

import fepost


def assess(model: fepost.Model, material: fepost.Material | str, **options: Any) -> fepost.Result:
    with warnings.catch_warnings(action="ignore", category=fepost.FepostWarning):
        return fepost.assess(model, material, **options)
