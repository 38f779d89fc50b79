"""Refuses at once a Python for which constraints.txt names libraries that have no wheels."""

import platform
import sys

OLDEST, NEWEST, NEWEST_ON_INTEL_MAC = 11, 15, 13

on_intel_mac = (sys.platform, platform.machine()) == ("darwin", "x86_64")
newest = NEWEST_ON_INTEL_MAC if on_intel_mac else NEWEST
if not (3, OLDEST) <= sys.version_info[:2] <= (3, newest):
    sys.exit(
        f"ffalgo needs Python 3.{OLDEST} to 3.{newest}{' on an Intel Mac' * on_intel_mac}, and "
        f"this is {platform.python_version()}. Install Python 3.13, and name it: "
        "make demo PYTHON=python3.13"
    )
