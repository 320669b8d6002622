"""A screen in the real pipeline: its parts, its table as an input, and what it prints."""

import csv
import os
import subprocess

from project import COMMAND, ROOT, Project, jobs


def test_a_screen_reruns_only_for_the_rows_that_changed(tmp_path):
    lines = (ROOT / "examples/genes.csv").read_text().splitlines()
    names = ["NA", "1e5", "007", "SEPT2", "=SUM(A1)", *(f"g{i}" for i in range(295))]
    rows = [f"{name},{lines[1 + i % 10].partition(',')[2]}" for i, name in enumerate(names)]
    table = tmp_path / "genes.csv"
    table.write_text("\n".join([lines[0], *rows]))
    project = Project(tmp_path, (ROOT / "examples/screen.yaml").read_text())
    assert jobs(project.run())["rows"] > 2

    found = list(csv.DictReader((tmp_path / "results/screens/genes.csv").open()))
    assert [row["name"] for row in found] == [*names[:4], "'=SUM(A1)", *names[5:]]
    assert found[6]["status"] == "kon_treated is missing"
    assert all(found[3][key] == found[293][key] for key in ("threshold", "error", "promoter_time"))
    assert "genes: g" in (tmp_path / "results/verification.csv").read_text()
    assert (tmp_path / "results/verified.txt").exists()
    said = subprocess.check_output([*COMMAND, "run", "study.yaml"], cwd=tmp_path, text=True)
    assert "genes: 240 of 300 rows have an answer." in said
    assert "30 with none: the same rates under both hypotheses" in said
    assert "gene: doubling the rate of closed → open helps most." in said

    os.utime(table)
    assert not jobs(project.run("-n"))
    table.write_text(table.read_text().replace("g294,1.5", "g294,2.5"))
    again = jobs(project.run("-n"))
    assert (again["rows"], again["screen"], again["match"]) == (1, 1, 0)
