"""Studies as people type them, and their mistakes."""

import json

import pytest
import yaml

from project import ROOT
from promoter_sprt.errors import StudyError
from promoter_sprt.study.load import load
from promoter_sprt.study.schema import Study

CLEAN = """\
promoters:
  mine:
    transitions:
      - {from: "fermé", to: "ON", rate: 0.001, order: 1}
      - {from: "ON", to: "off", rate: 0.02}
      - {from: "off", to: "0", rate: 0.5}
      - {from: "0", to: "fermé", rate: 0.25}
    transcription: {"ON": 0.004}
experiments:
  first:
    promoter: mine
    K: 0.8
    start: "off"
    L: [5.0, 6.0]
"""


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "my study.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(ROOT / "config.yaml", [path]).study

    return read


TYPED = {
    "unquoted": CLEAN.replace('"', ""),
    "1e-3": CLEAN.replace("0.001", "1e-3"),
    "1E-3": CLEAN.replace("0.001", "1E-3"),
    "L in disorder": CLEAN.replace("[5.0, 6.0]", "[6, 5, 6.0]"),
    "L as a range": CLEAN.replace("[5.0, 6.0]", "{from: 5, to: 6, points: 2}"),
    "L without spaces": CLEAN.replace("[5.0, 6.0]", "[5,6]"),
    "decomposed accent": CLEAN.replace("é", "e\u0301", 1),
    "trailing tab": CLEAN.replace("K: 0.8", "K: 0.8\t# a comment"),
    "empty key": CLEAN + "    T:\n",
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "JSON": json.dumps(yaml.safe_load(CLEAN), indent="\t"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
}


@pytest.mark.parametrize("form", TYPED)
def test_as_typed(read, form):
    assert read(TYPED[form]) == read(CLEAN)


@pytest.mark.parametrize(
    ("label", "encoding"), [("ген", "cp1251"), ("基因", "gbk"), ("プロモーター", "shift_jis")]
)
def test_another_encoding_gets_a_warning(read, caplog, label, encoding):
    read((CLEAN.replace("fermé", "shut") + f"    label: {label}\n").encode(encoding))
    (message,) = caplog.messages
    assert all(part in message for part in ("line 15", "Windows-1252", "UTF-8"))


def test_a_label_may_hold_a_joined_emoji(read):
    label = "\N{WOMAN}\N{ZERO WIDTH JOINER}\N{MICROSCOPE} gene"
    assert read(CLEAN + f"    label: {label}\n").experiments["first"].label == label


def test_a_comma_in_a_formula_needs_no_quotes(read):
    study = read(CLEAN.replace("0.02}", "min(0.02, max(L,1), 3) * 2, order: 0}"))
    assert study.promoters["mine"].transitions[1].rate == "min(0.02, max(L, 1), 3) * 2"


def test_states_stay_text_and_one_L_is_a_list(read):
    study = read(CLEAN.replace('"', "").replace("[5.0, 6.0]", "5.6"))
    assert [t.to for t in study.promoters["mine"].transitions] == ["ON", "off", "0", "fermé"]
    assert study.experiments["first"].L == [5.6]


def test_a_study_inherits_settings_but_nothing_else_of_the_paper(read):
    study = read("sprt: {L1: 6}\npromoters: {promoter1: {m: 2, a: [0.01]}}")
    assert (study.sprt.L0, study.sprt.L1) == (5.32, 6)
    assert study.promoters["promoter1"].data() == {"m": 2, "a": [0.01]}
    assert (len(study.promoters), study.experiments, study.figures, study.claims) == (
        1,
        {},
        {},
        None,
    )


def test_a_file_of_settings_alone_changes_the_paper(read):
    study = read("simulation: {trajectories: 1e9, shard_size: 1e7}")
    assert study.simulation.trajectories == 10**9
    assert "promoter3" in study.experiments


def test_the_apis_defaults_are_those_of_the_papers_config():
    paper, bare = load(ROOT / "config.yaml").study, Study(promoters={"p": {"m": 1, "b": 1}})
    for key in ("seed", "sprt", "diffusion_limit", "simulation"):
        assert getattr(bare, key) == getattr(paper, key)


def test_the_limits_allow_1024_states_and_1000_concentrations(read):
    ring = [{"from": i, "to": (i + 1) % 1024, "rate": 1, "order": i % 2} for i in range(1024)]
    study = {
        "promoters": {"p": {"transitions": ring, "transcription": {7: 1}}},
        "experiments": {"e": {"promoter": "p", "K": 1, "L": {"from": 4, "to": 8, "points": 1000}}},
    }
    assert len(read(json.dumps(study)).experiments["e"].L) == 1000


MISTAKES = [
    ("promoter: mine", "promotor: mine", "experiments.first.promotor", "Did you mean `promoter`?"),
    ("experiments", "experiment", "experiment", "Did you mean `experiments`?"),
    ("promoter: mine", "promoter: mien", "experiments.first.promoter", "Did you mean `mine`?"),
    ("K: 0.8", "K: 0.8\n    K: 0.9", "experiments.first.K", "given twice"),
    ("K: 0.8", "K: 0,8", "experiments.first.K", "decimal comma"),
    ("0.02", "0,02", "transitions[2].rate", "decimal comma"),
    ("[5.0, 6.0]", "[5,5, 6,5]", "experiments.first.L", "decimal comma"),
    ("    K", "\tK", "line 12", "tab"),
    ("K: 0.8", "error: 5%", "experiments.first.error", "0.05 for 5%"),
    ("K: 0.8", "K: 0.8\n    error: 0.1", "experiments.first.K", "follows from `error`"),
    ("K: 0.8", "K: 0", "experiments.first.K", "must be positive"),
    ("K: 0.8", "K: 0.8\n    label: </script>", "experiments.first.label", "report"),
    ("0.02", "10,000", "transitions[2].rate", "Write 10000"),
    ("K: 0.8", "K: 3,600", "experiments.first.K", "Write 3.600 or 3600"),
    ("K: 0.8", "K: bset", "experiments.first.K", "best"),
    ("0.02", "-0.02", "transitions[2].rate", "negative"),
    ("0.02", ".inf", "transitions[2].rate", "finite"),
    ("0.02", "nan", "transitions[2].rate", "finite"),
    ("promoters", "sprt: {L0: 6}\npromoters", "sprt.L0", "below L1"),
    ('{"ON": 0.004}', "{On: 0.004}", "transcription.On", "unknown state. Did you mean `ON`?"),
    ("0.004", "0", "mine.transcription", "no state transcribes"),
    ('start: "off"', "start: of", "experiments.first.start", "Did you mean `off`?"),
    ("  first:", "  ../first:", "experiments.../first", "file name"),
    ("  first:", "  $x$:", "experiments.$x$", "file name"),
    ("  first:", "  First: {promoter: mine}\n  first:", "experiments.first", "only in case"),
    ("K: 0.8", "K: 0.8\n    half_life: 60", "experiments.first.half_life", "needs `molecules`"),
    ("K: 0.8", "K: 0.8\n    molecules: 2.5", "experiments.first.molecules", "whole number"),
    ("K: 0.8", "K: 1e6\n    methods: ssa", "experiments.first", "events"),
    (
        "K: 0.8",
        "K: 0.8\n    fluctuation: {volume: 1e9, residence_time: 1}",
        "fluctuation.volume",
        "limit",
    ),
    ("[5.0, 6.0]", "{from: 4, to: 8, points: 1e6}", "experiments.first.L.points", "10,000"),
    ("  mine:", "  big: {m: 1000, b: [1, 2]}\n  mine:", "promoters.big.m", "limit is 2,048"),
    ("  mine:", "  odd: {m: 1, a: [1], b: [1, 2]}\n  mine:", "promoters.odd.b", "has 2 rates"),
    ("  mine:", "  s: {m: 1, n: 1, search: {K: 1e4}}\n  mine:", "promoters.s.search.K", "limit"),
]


@pytest.mark.parametrize(("old", "new", "key", "cause"), MISTAKES)
def test_a_mistake_gets_one_line_with_the_file_the_key_and_the_cause(read, old, new, key, cause):
    with pytest.raises(StudyError) as caught:
        read(CLEAN.replace(old, new, 1))
    message = str(caught.value)
    assert "\n" not in message
    for part in ("my study.yaml", key, cause):
        assert part in message


def test_a_graph_with_two_ends_needs_a_start_and_a_deadline(read):
    ends = "".join(f"      - {{from: 0, to: {end}, rate: 1}}\n" for end in ("left", "right"))
    forked = CLEAN.replace("    transcription", ends + "    transcription")
    with pytest.raises(StudyError, match=r"start: .*never leaves \{left\}, nor \{right\}"):
        read(forked.replace('    start: "off"\n', ""))
    with pytest.raises(StudyError, match="T: must be a number"):
        read(forked)
    assert read(forked + "    T: 100\n").experiments["first"].T == 100
