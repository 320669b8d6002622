"""The pipeline rebuilds what changed, and nothing else."""

import os
import py_compile

import pandas as pd
import pytest
import yaml

from project import jobs, outputs, without_logs

FIGURES = {"figure", "experiment_figure"}
AFTER_SHARDS = {"aggregate", "z_scores", "verify", "tables_page", *FIGURES}
SIMULATING = {"simulate", "summary", *AFTER_SHARDS}


def edit(path, old, new):
    assert old in (text := path.read_text(encoding="utf-8"))
    path.write_text(text.replace(old, new), encoding="utf-8")


def reversed_keys(value):
    if not isinstance(value, dict):
        return value
    return {key: reversed_keys(value[key]) for key in sorted(value, reverse=True)}


def test_nothing_reruns_for_what_changes_no_result(finished):
    assert not jobs(finished.run())
    edit(finished.folder / "config.yaml", "# The paper", "# A comment on the paper")
    finished.study["simulation"]["max_events"] = 1e12
    finished.study["experiments"]["one"] |= {"L": ["6e0", 5, 6], "start": "stationary"}
    finished.study = "# a comment\n" + yaml.safe_dump(
        reversed_keys(finished.study), sort_keys=False
    )
    assert not jobs(finished.run(cores=7))


@pytest.mark.parametrize(
    ("section", "name", "change"),
    [("experiments", "one", {"K": 0.6}), ("promoters", "given", {"m": 2})],
)
def test_a_change_reruns_only_what_uses_it(finished, section, name, change):
    finished.study[section][name] |= change
    made = outputs(finished.run("-n"))
    assert {"matching/one.json", "shards/one/1-2000.json", "tables/one.csv", "fig_fpt.pdf"} <= made
    assert ("promoters/given.json" in made) == (section == "promoters")
    assert [file for file in made if "two" in file or "found" in file] == []


def test_an_edit_to_plotting_code_reruns_figures_only(finished):
    before = finished.files("results/figures")
    edit(finished.library / "plots/style.py", "#0072B2", "#0072FF")
    assert set(jobs(finished.run())) == FIGURES
    assert all(
        content != before[name] for name, content in finished.files("results/figures").items()
    )


def test_an_edit_to_the_simulator_reruns_simulation_but_no_search(finished):
    before = finished.table("one")
    # With its size and its time as they were, which is all that Python and Numba look at.
    kernel = finished.library / "methods/ssa/draws.py"
    py_compile.compile(kernel)
    times = kernel.stat()
    edit(kernel, "0x9E3779B97F4A7C15", "0x9E3779B97F4A7C17")
    os.utime(kernel, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert set(jobs(finished.run())) == SIMULATING
    assert list(finished.table("one").hit_rate != before.hit_rate) == list(before.method == "ssa")


def test_an_edit_to_the_model_reruns_everything(finished):
    edit(finished.library / "model/chain.py", "import numpy", "import os, numpy")
    assert {"promoter", "search", "theory", "simulate"} <= set(jobs(finished.run("-n")))


def test_more_trajectories_keep_the_full_shards(finished):
    finished.study["simulation"]["trajectories"] = 5000
    output = finished.run()
    assert set(jobs(output)) == SIMULATING
    shards = {file for file in outputs(output) if file.startswith("shards/one")}
    assert shards == {"shards/one/2001-4000.json", "shards/one/4001-5000.json"}
    assert set(finished.table("one").trajectories.dropna()) == {5000}


def test_fewer_trajectories_are_noticed_although_no_shard_is_new(finished):
    finished.study["simulation"]["trajectories"] = 2000
    assert set(jobs(finished.run("results/tables/one.csv"))) == {"aggregate"}
    assert set(finished.table("one").trajectories.dropna()) == {2000}


def test_a_new_seed_reruns_simulation_and_what_follows(finished):
    finished.study["seed"] = 2
    assert set(jobs(finished.run("-n"))) == SIMULATING


def test_deleted_results_are_made_again(finished):
    finished.run("results/hit_times/one.csv")
    before = finished.files()
    deleted = "matching/two.json hit_times/one.csv fig_fpt.png run/config.yaml run/versions.yaml"
    for name in deleted.split():
        (finished.folder / "results" / name).unlink()
    assert set(jobs(finished.run())) == {"assess", "hit_times", "summary", "tables_page", *FIGURES}
    assert without_logs(finished.files()) == without_logs(before)


def test_adding_the_exact_method_keeps_the_shards(finished):
    finished.study["experiments"]["one"]["methods"] = "ssa"
    assert "simulate" not in jobs(finished.run("results/tables/one.csv"))
    del finished.study["experiments"]["one"]["methods"]
    planned = jobs(finished.run("-n"))
    assert (planned["theory"], planned["simulate"]) == (1, 0)


def test_numbers_do_not_depend_on_cores_shards_or_other_concentrations(finished):
    before = finished.table("one")
    finished.study["simulation"]["shard_size"] = 900
    finished.study["experiments"]["one"]["L"] = [4.5, 5.0, 5.5, 6.0]
    finished.run("results/tables/one.csv", cores=1)
    after = finished.table("one").query("L in [5, 6]").reset_index(drop=True)
    pd.testing.assert_frame_equal(after, before, rtol=1e-12)
