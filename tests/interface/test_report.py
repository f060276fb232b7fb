import base64
import csv
import math
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import queuekit as qk
from queuekit.plot.wording import Wording
from queuekit.report import write_csv, write_report
from queuekit.report.contents import clock_of, section_of

EXP = qk.Exponential


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.words = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self.words).split())
        images = [link.partition(",")[2] for link in self.links if link.startswith("data:image/svg")]
        self.images = [ElementTree.fromstring(base64.b64decode(image)) for image in images]

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "srcset", "href")]

    def handle_data(self, data):
        self.words.append(data)


@pytest.fixture
def report(tmp_path):
    def write(*outcomes, **options):
        write_report(tmp_path / "report.html", *outcomes, **options)
        return Page(tmp_path / "report.html")

    return write


def trio(servers=1):
    """Three come at once for 90 each. One server makes them wait 0, 90 and 180; two, 0, 0 and 90."""
    return qk.MServersOneQueue(servers=servers, arrivals=qk.Trace([0, 0, 0], [90, 90, 90]))


def bank(servers=2, mean=1.6):
    return qk.MServersOneQueue(servers=servers, arrivals=EXP(mean=1), service=EXP(mean=mean))


def dated_log(*stamps):
    return qk.read_log(pd.DataFrame({"arrival": stamps, "service": "0:05:00", "wait": "0:00:30"}), group="day")


def test_a_run_in_order_and_self_contained(report):
    page = report(trio().simulate(records=True, period=1800, seed=7), unit="s", clock=9 * 3600)
    parts = [
        "mean wait of 3 customers is 1 min 30 s",
        "single run, so it has no measure of uncertainty",
        "How many are waiting",
        "09:00 to 09:04:30",
        "Assumptions",
        f"queuekit {qk.__version__}. Seed 7.",
    ]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)
    assert len(page.images) == 8  # four plots, wide and narrow
    assert all(link.startswith("data:") for link in page.links)
    assert "script" not in page.tags
    assert "url(" not in page.text


def test_names_stay_text(report):
    name = '_<script>$x$ & "王"'
    model = qk.Network(stations={name: qk.OneServerOneQueue(service=1)}, arrivals=qk.Trace([0, 0], source=[name, "b"]))
    page = report({name: model.simulate()}, qk.RateProfile([(0, 1)]), title=name)
    assert "script" not in page.tags
    assert page.words.count(name) >= 5  # the title, the two headings and the two tables
    assert name in "".join(page.images[3].itertext())


def test_a_part_of_a_network_says_that_it_is_one():
    line = qk.Network(stations={"a": trio(), "b": qk.Delay(10)}, routes={"a": "b"})
    result = qk.StructuralView(line, {"both": ["a", "b"]}).simulate()
    for part in result.stations["a"], result.stations["both"]:
        assert (
            "The figures are of one part of the model, from time 0 to 280." in section_of(part, Wording()).assumptions
        )


def test_the_same_outcome_gives_the_same_file(tmp_path):
    for name in "ab":
        write_report(tmp_path / name, qk.RateProfile([(0, 1), (5, 2)]))
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_a_replay_brings_its_log(report):
    frame = pd.DataFrame({"arrival": [0, 10, "soon"], "service": [130, 5, 5], "wait": [0, 20, 0]})
    page = report(qk.replay(qk.read_log(frame, unit="s", skip_bad_rows=True), servers=1))
    assert "would wait 1 min on average; in the log they waited 10 s" in page.text
    assert "was skipped" in page.text


def test_a_study_has_its_interval_and_the_exact_value(report):
    study = qk.replicate(bank(1, 0.5), until=200, period=100, replications=5, seed=1)
    wait = study["wait.mean"]
    page = report(study)
    assert f"The mean wait is {wait.mean:.3g} (95% interval {wait.low:.3g} to {wait.high:.3g})" in page.text
    assert "it is 0.5 in the long run" in page.text
    assert "wait.mean" not in page.text


def test_an_overload_is_told_beside_the_answer():
    with pytest.warns(UserWarning, match="load"):
        study = qk.replicate(bank(1), until=20, replications=3, seed=1)
    assert "queue grows" in section_of(study, Wording()).warnings[0]


def test_a_comparison(report):
    page = report(qk.compare({"one": trio(), "two": trio(2)}, replications=2, seed=1), unit="s")
    assert "“two” has a lower mean wait than “one”: 30 s against 1 min 30 s, a difference of 1 min." in page.text
    assert "no measure of uncertainty" in page.text


@pytest.mark.parametrize(
    ("models", "options", "words"),
    [
        ({"a": bank(), "b": bank()}, {}, "“a” has the same mean wait as “b”"),
        ({"a": bank(), "b": bank(3), "c": bank(9)}, {}, "“c” has a lower mean wait than the next best, “b”"),
        ({"a": bank(), "b": bank(3), "c": bank(3)}, {}, "but cannot be told from “c”"),
        ({"a": bank(9), "b": bank(3), "c": bank()}, {"baseline": "a"}, "options, “b”, has a higher mean wait than “a”"),
        ({"a": bank(), "b": bank(3)}, {"figures": "service_level(1)"}, "“b” has a higher share served within 1 than"),
    ],
)
def test_the_verdict_of_a_comparison(models, options, words):
    comparison = qk.compare(models, until=500, replications=12, seed=1, **options)
    assert words in section_of(comparison, Wording()).answer


def test_staffing_for_one_count():
    plan = qk.staff(trio(), qk.Target("wait.mean", at_most=60), shrinkage=0.5, seed=1)
    assert section_of(plan, Wording("s")).answer == (
        "It takes 2 servers (4 rostered, with 50% shrinkage) for the mean wait to be at most 1 min: "
        "it is then 30 s, and with one fewer 1 min 30 s."
    )


def test_a_day_of_staffing_is_on_the_logs_clock(report):
    log = dated_log("2025-03-03 09:00", "2025-03-03 09:40", "2025-03-03 09:40")
    model = qk.MServersOneQueue(servers=1, arrivals=log.traces()[0])
    page = report(qk.staff(model, qk.Target("wait.mean", at_most=10), period=1800, seed=1), log=log)
    assert "It takes 1 to 2 servers" in page.text
    assert "09:30 to 10:00 2 2 0 s" in page.text


def test_days_that_start_with_their_own_first_arrivals_have_no_clock():
    log = dated_log("2025-03-03 09:10", "2025-03-04 09:25")

    def study(days):
        return qk.replicate(qk.OneServerOneQueue(), days=days, replications=2, seed=1)

    assert clock_of(study(log.traces()), log) is None
    assert clock_of(study([qk.Trace([600], [1]), qk.Trace([1500], [1])]), log) == 9 * 3600


def test_fits(report):
    times = qk.fit(np.random.default_rng(1).exponential(120, 300), families=["exponential", "uniform"])
    page = report(
        {"Calls": times, "Hanging up": qk.fit_patience([10, 20, 30, 40], [1, 1, 0, 0], resolution=0)}, unit="s"
    )
    assert "Calls The best fit to these 300 times is exponential" in page.text
    assert "Hanging up About 50% of customers would give up within 20 s" in page.text


def test_runs_with_nothing_to_show(report):
    idle = qk.OneServerOneQueue(arrivals=qk.Trace([50], [1]))
    with pytest.warns(UserWarning, match="nothing to observe"):
        comparison = qk.compare({"a": idle, "b": idle}, until=10, replications=1)
    page = report(idle.simulate(until=10, records=True), comparison)
    assert "nobody started service" in page.text
    assert "Too few of the options" in page.text
    assert "nan" not in page.text.split()


def test_a_mistake_leaves_the_old_file(tmp_path):
    path = tmp_path / "report.html"
    path.write_text("old")
    for outcomes, mend in ((), "nothing to report"), (([trio().simulate()],), "one by one"), ((trio(),), "of a result"):
        with pytest.raises(TypeError, match=mend):
            write_report(path, *outcomes)
    assert path.read_text() == "old"


class TestCsv:
    @pytest.fixture
    def written(self, tmp_path):
        def write(frame, delimiter=","):
            write_csv(tmp_path / "out.csv", frame)
            with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
                return list(csv.reader(file, delimiter=delimiter))

        return write

    @pytest.mark.parametrize("kind", [object, "string", "category"])
    def test_names_that_would_change_are_marked(self, written, kind):
        names = ["=1+1", "+x", "-5", "@a", " =a", "\tb", "007", "1e5", "1/2", "9:30", "TRUE", "SEPT2", "'a", "#N/A"]
        rows = written(pd.DataFrame({"=name": pd.Series(names, dtype=kind)}))
        assert [row[0] for row in rows] == [f"'{name}" for name in ["=name", *names]]

    def test_other_names_are_untouched(self, written):
        names = ["desk 1", "a=b", "x-ray", 'say "hi", then\nleave', "Zoë 王", "3rd floor", "market 2", "e5"]
        assert [row[0] for row in written(pd.DataFrame({"name": names}))[1:]] == names

    def test_numbers_stay_numbers(self, written):
        frame = pd.DataFrame({"a": [-1.5, math.nan], "b": [-2, 3], "c": [-4, "-x"], "d": pd.array([-1, None], "Int64")})
        before = frame.copy()
        assert written(frame)[1:] == [["-1.5", "-2", "-4", "-1"], ["", "3", "'-x", ""]]
        pd.testing.assert_frame_equal(frame, before)

    def test_no_formula_appears_if_the_file_is_split_at_semicolons(self, written):
        rows = written(pd.DataFrame({"n": [1, 2], "name": ["a;=1+1", "b\n=2+2"]}), ";")
        assert not any(cell.startswith("=") for row in rows for cell in row)

    def test_a_named_index_is_kept(self, written):
        assert written(pd.DataFrame({"who": ["=a"], "n": [1]}).set_index("who")) == [["who", "n"], ["'=a", "1"]]


def test_an_overloaded_run_carries_the_warning(report):
    desk = qk.OneServerOneQueue(service=2)
    network = qk.Network(stations={"desk": desk}, arrivals={"desk": 1})
    with pytest.warns(UserWarning, match="the load"):
        alone, within = (model.simulate(until=20, seed=1) for model in (bank(mean=3), network))
    assert "The load is 1.5 and nothing sheds it" in report(alone).text
    for result in within, within.stations["desk"]:
        (warning,) = section_of(result, Wording()).warnings
        assert warning.startswith("The load at 'desk' is 2 ")
    assert not section_of(bank().simulate(until=20, seed=1), Wording()).warnings


def test_days_have_the_name_that_model_files_give_them():
    assert Wording("day").duration(2.5) == "2 d 12 h"
    assert Wording("day").value("throughput", 3) == "3 a day"
