"""The reading options, through `ffalgo plan`."""

PLAN = ("--source", "007", "--budget", 1, "--format", "csv")


def test_plan_says_how_it_read_and_what_is_left(cli, files):
    path = files.save("20 007 Zoë\n40 007 Zoë\n60 Zoë Bo\n80 Zoë Bo\n90 007 Bo\n".encode("utf-16"))
    reading = ("--columns", "time,source,target", "--seconds-per-row", 20, "--min-duration", "40s")
    finished = cli("plan", path, *PLAN, *reading)
    assert finished.code == 0, finished.err
    assert "Zoë" in finished.out
    assert "Bo" not in finished.out
    assert "2 pairs among 3 people" in finished.err


def test_plan_asks_about_unnamed_columns(cli, files):
    finished = cli("plan", files.save("20 007 12\n40 12 13\n"), *PLAN)
    assert (finished.code, finished.out) == (1, "")
    assert "20  007  12" in finished.err
    assert "--columns" in finished.err
