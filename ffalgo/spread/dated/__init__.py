"""Outbreaks that began before today, played day by day for a team that learns of cases late."""
