"""The script that Streamlit runs at each visit and each click."""

from importlib import import_module

# A script has no package, so it cannot import relatively.
import_module("ffalgo.dashboard.page").show_page()
