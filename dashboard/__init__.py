"""The analysts' dashboard. It reads Neo4j through the saved queries alone."""
