"""The stores of earlier formats, and what the saved queries answered on them."""

import json
from pathlib import Path

HERE = Path(__file__).parent


def load_store(database, version):
    text = (HERE / f"format_{version}.cypher").read_text("utf-8")
    with database.session() as session:
        for statement in text.split(";\n")[:-1]:
            session.run(statement).consume()
    return database


def answers(version):
    lines = (HERE / f"format_{version}_answers.jsonl").read_text("utf-8").splitlines()
    return list(map(json.loads, lines))
