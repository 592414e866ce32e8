"""Publication policies, as pure functions from the last release and new data to the next release.

The revision study and the workspace share them.
"""

from amb.production.policies.factors import Factors
from amb.production.policies.release import PUBLISHED, Break, Release
from amb.production.policies.steps import first_release, next_release, rerun, review
from amb.settings.policy import POLICIES, Policy

__all__ = [
    "POLICIES",
    "PUBLISHED",
    "Break",
    "Factors",
    "Policy",
    "Release",
    "first_release",
    "next_release",
    "rerun",
    "review",
]
