"""The nouns that every layer shares: networks, problems, doses, plans and the settings."""
