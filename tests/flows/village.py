r"""A network small enough to check by hand, and ways to look at the database.

    ann - bob - cat - dan - eve        zed has no contacts
      \
       fay - gus

From ann, with one dose a step, the best plan doses bob at step 1 and gus at step 2.
"""

CONTACTS = [
    ("ann", "bob"),
    ("bob", "cat"),
    ("cat", "dan"),
    ("dan", "eve"),
    ("ann", "fay"),
    ("fay", "gus"),
]
PEOPLE = ["ann", "bob", "cat", "dan", "eve", "fay", "gus", "zed"]
LABELS = {
    "ann": ("infected", "source", None, 0),
    "bob": ("saved", "dose", 1, None),
    "cat": ("saved", "shielded", None, None),
    "dan": ("saved", "shielded", None, None),
    "eve": ("saved", "shielded", None, None),
    "fay": ("infected", "contact", None, 1),
    "gus": ("saved", "dose", 2, None),
    "zed": ("saved", "unreachable", None, None),
}


def store(database, people=PEOPLE, contacts=CONTACTS):
    database.write("UNWIND $ids AS id CREATE (:Person {id: id})", ids=people)
    database.write(
        "UNWIND $pairs AS pair MATCH (a:Person {id: pair[0]}), (b:Person {id: pair[1]}) "
        "CREATE (a)-[:CONTACT]->(b)",
        pairs=[list(pair) for pair in contacts],
    )


def write_scenario(
    folder, name="village", outbreak='sources = ["ann"]', plan="budget = 1", rest=""
):
    path = folder / f"{name}.toml"
    path.write_text(
        f'name = "{name}"\n[outbreak]\n{outbreak}\n[plan]\niterations = 500\n{plan}\n{rest}\n'
    )
    return path


def labels(database, name="village", key="id"):
    rows = database.read(
        "MATCH (p) WHERE p[$prefix + 'run'] IS NOT NULL RETURN p[$key] AS id, [suffix IN "
        "['status', 'reason', 'dose_step', 'infected_step'] | p[$prefix + suffix]] AS labels",
        prefix=f"ff_{name}_",
        key=key,
    )
    return {row["id"]: tuple(row["labels"]) for row in rows}


def runs(database, name="village"):
    query = "MATCH (r:FirefighterRun {scenario: $name}) RETURN r {.*} AS run ORDER BY r.number"
    return [row["run"] for row in database.read(query, name=name)]


def snapshot(database):
    """Everything in the database: nodes, relationships, indexes and constraints."""
    return [
        database.read(query)
        for query in (
            "MATCH (n) RETURN elementId(n) AS id, labels(n), properties(n) ORDER BY id",
            "MATCH (a)-[r]->(b) RETURN elementId(r) AS id, type(r), properties(r), "
            "elementId(a), elementId(b) ORDER BY id",
            "SHOW INDEXES YIELD name RETURN name ORDER BY name",
            "SHOW CONSTRAINTS YIELD name RETURN name ORDER BY name",
        )
    ]
