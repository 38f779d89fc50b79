"""Whom do we vaccinate, and why?"""
