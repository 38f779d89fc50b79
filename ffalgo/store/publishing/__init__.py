"""Writing results to Neo4j."""
