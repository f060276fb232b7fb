"""`simulate`, `run` and `init`, and what every command has in common."""

import inspect
import json
import os
import re
import shlex
import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pandas as pd
import pytest
from command_line import attempt, figures, queuekit

import queuekit as qk
from queuekit.cli.log_flags import LogFlags
from queuekit.files import load_model
from queuekit.files.starters import STARTERS

ROOT = Path(__file__).resolve().parents[2]
MM1 = "simulate --arrivals exponential:1 --service exponential:0.5"
OWN = """
import queuekit as qk

class LastLane(qk.MServersMQueues):
    def select_queue(self, entity):
        return self.queues[-1]

class Broken(qk.MServersMQueues):
    def select_queue(self, entity):
        return 1 / 0

class Interrupted(qk.MServersMQueues):
    runs = 0

    def prepare(self):
        Interrupted.runs += 1
        if Interrupted.runs > 50:
            raise KeyboardInterrupt
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def own_model(monkeypatch):
    """Writes a model file of that type, beside a models.py that defines it."""
    Path("models.py").write_text(OWN)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry not in ("", str(ROOT))])

    def write(kind):
        Path("own.toml").write_text(
            f'version = 1\n[model]\ntype = "{kind}"\nservers = 2\narrivals = "exponential:1"\n'
            'service = "exponential:0.9"\n[experiment]\nuntil = 50\nseed = 1\n'
        )

    yield write
    sys.modules.pop("models", None)


def process(line, **options):
    return subprocess.Popen([sys.executable, "-m", "queuekit", *shlex.split(line)], **options)


def test_simulate_prints_the_result_that_python_gives():
    got = figures(
        "simulate --servers 3 --queues 3 --correspondence one-to-one --arrivals exponential:1 "
        "--service exponential:2.5 --until 10000 --seed 1"
    )
    layout = {"servers": 3, "queues": 3, "correspondence": "one-to-one"}
    times = {"arrivals": qk.Exponential(mean=1), "service": qk.Exponential(mean=2.5)}
    assert got == qk.simulate(**layout, **times, until=10000, seed=1).to_dict()


def test_the_counts_of_a_worked_case():
    got = figures("simulate --arrivals 1 --service 1 --until 24")
    assert (got["arrived"], got["served"], got["in_service"]) == (23, 22, 1)


def test_a_study_has_the_formula_inside_its_interval():
    got = figures(f"{MM1} --until 2000 --warmup 100 --replications 20 --confidence 99% --seed 1")["figures"]
    assert got["wait.mean"]["low"] < 0.5 < got["wait.mean"]["high"]
    assert got["wait.mean"]["confidence"] == 0.99


@pytest.mark.parametrize(
    ("flags", "figure", "value"),
    [
        ("--capacity 0", "lost", 4),  # of those at 1 to 6, service 3: the first and the fourth get in
        ("--patience 0.5", "reneged", 4),
        ("--servers inf", "served", 6),
    ],
)
def test_the_options_reach_the_model(flags, figure, value):
    assert figures(f"simulate --arrivals 1 --service 3 --customers 6 {flags}")[figure] == value


@pytest.mark.parametrize(("unit", "words", "end"), [("", "seconds", 3600), ("--unit min", "minutes", 60)])
def test_times_may_have_units(unit, words, end):
    line = f"simulate --arrivals 30/h --service '1 min' --until 1h {unit}"
    assert f"Times are in {words}." in queuekit(line).out
    assert figures(line)["end_time"] == end


def test_records_go_to_the_file_and_only_on_request_to_the_json():
    line = "simulate --arrivals 2 --service 1 --customers 3"
    assert "records" not in figures(f"{line} --csv out.csv")
    assert pd.read_csv("out.csv")["departure"].tolist() == [3, 5, 7]
    assert figures(f"{line} --records")["records"]["departure"] == [3, 5, 7]


def test_explain_names_what_kept_a_model_off_the_kernel():
    assert "engine: kernel" in queuekit(f"{MM1} --until 9 --explain").out
    engine = figures(f"{MM1} --until 9 --explain --patience 2")["explanation"][0]
    assert engine["chosen"] == "objects"
    assert "patience" in engine["why"]


def test_check_ties_finds_an_arrival_that_races_a_departure():
    assert figures("simulate --arrivals 1 --service 1 --capacity 0 --until 20 --check-ties --seed 1")["depends_on_ties"]
    assert not figures(f"{MM1} --until 20 --check-ties --seed 1")["depends_on_ties"]


@pytest.mark.parametrize("name", STARTERS)
def test_a_starter_runs_as_it_does_in_python(name):
    queuekit(f"init {name}")
    want = load_model(f"{name}.toml").run(replications=2).to_dict()
    assert figures(f"run {name}.toml --replications 2") == json.loads(json.dumps(want))


def test_flags_override_the_file_in_its_unit():
    queuekit("init bank")
    got = figures("run bank.toml --replications 1 --until 1h --warmup 30min --seed 7")
    assert (got["format"], got["warmup"], got["seed"]) == ("queuekit.result", 30, 7)


def test_init_overwrites_only_when_forced():
    Path("mine.toml").write_text("mine")
    assert "--force" in attempt("init bank mine.toml").err
    assert Path("mine.toml").read_text() == "mine"
    queuekit("init bank mine.toml --force")
    assert "[model]" in Path("mine.toml").read_text()


def test_the_sample_log_says_that_it_is_generated():
    queuekit("init log")
    assert "generated" in Path("help-desk.csv").read_text().partition("\n")[0]


def test_a_class_of_ones_own_is_there_only_when_named(own_model):
    own_model("LastLane")
    assert "--class" in attempt("run own.toml").err
    assert "models" not in sys.modules
    queues = figures("run own.toml --class models:LastLane")["queues"]
    assert queues[0]["arrived"] == 0 < queues[1]["arrived"]
    assert str(Path.cwd()) not in sys.path


@pytest.mark.once
def test_a_class_of_ones_own_reaches_the_workers(own_model):
    own_model("LastLane")
    line = "run own.toml --class models.py:LastLane --replications 4"
    assert figures(f"{line} --workers 2") == figures(line)


def test_a_fault_in_ones_own_class_gives_its_line(own_model):
    own_model("Broken")
    done = attempt("run own.toml --class models:Broken")
    assert done.err == "error: ZeroDivisionError: division by zero (models.py, line 10)\n"


def test_a_failed_replication_gives_the_seed_that_repeats_it():
    line = f"{MM1} --until 20 --max-in-system 6"
    err = attempt(f"{line} --replications 200 --seed 1").err
    assert not err.startswith("error: replication 0 ")
    assert "partial" not in err
    assert "more than 6 customers" in attempt(line + re.search(r" --seed \d+", err)[0]).err


def test_ctrl_c_in_a_study_shows_the_finished_replications(own_model):
    own_model("Interrupted")
    done = attempt("run own.toml --class models:Interrupted --replications 500 --json")
    assert done.status == 130
    assert 0 < json.loads(done.out)["replications"] <= 50
    assert done.err == "stopped: interrupted; the figures are of the replications that were finished\n"


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("simulat", 2, "'simulate'"),
        ("simulate --service 1", 2, "--arrivals"),
        (f"{MM1} --until 5 --server 2", 2, "--servers"),
        (f"{MM1} --until 5 --queues two", 2, "--queues"),
        (f"{MM1} --until 5 --correspondence both", 2, "'one-to-one'"),
        (MM1, 1, "--until TIME or --customers N"),
        (f"{MM1} --until -5", 1, "--until must be above 0"),
        (f"{MM1} --until soon", 1, "--until: 'soon'"),
        (f"{MM1} --until 5 --warmup 10", 1, "--warmup 10 leaves nothing before --until 5"),
        (f"{MM1} --until 5 --warmup auto", 1, "--replications"),
        (f"{MM1} --until 5 --servers 0", 1, "--servers must be 1 or more"),
        (f"{MM1} --until 5 --queues 999999999", 1, "--queues must be at most"),
        (f"{MM1} --until 5 --jockeying", 1, "--correspondence one-to-one"),
        (f"{MM1} --until 5 --figure wait.p95", 1, "--figure is for a study"),
        (f"{MM1} --until 5 --replications 5 --engine kernel", 1, "--engine is for a single run"),
        (f"{MM1} --until 5 --replications 5 --max-replications 2", 1, "--max-replications 2 is below --replications 5"),
        (f"{MM1} --until 5 --csv nowhere/out.csv", 1, "no folder nowhere"),
        (f"{MM1} --until 5 --csv same --report same", 1, "a file of its own"),
        (f"{MM1} --until 999 --max-in-system 1 --seed 1", 1, "raise --max-in-system"),
        ("simulate --arrivals exponental:1 --service 1 --until 5", 1, "--arrivals: there is no type 'exponental'"),
        ("run missing.toml", 1, "missing.toml: No such file"),
        ("run any.toml --class nowhere:Thing", 1, "no module nowhere"),
        ("run any.toml --class json:JSONDecodr", 1, "did you mean 'JSONDecoder'"),
        ("run any.toml --class json", 1, "models:RandomLane"),
        ("init banc", 1, "did you mean 'bank'"),
    ],
)
def test_an_error_is_one_line_in_the_words_of_the_flags(line, status, words):
    done = attempt(line)
    assert (done.status, done.out) == (status, "")
    assert re.fullmatch(r"error: .*\n", done.err)
    assert words in done.err


def test_a_warning_is_one_line_and_the_run_goes_on():
    done = queuekit("simulate --arrivals 1 --service 2 --until 50 --check-ties --json")
    assert re.fullmatch(r"warning: the load is 2 .*\n", done.err)
    assert json.loads(done.out)["arrived"] == 49


@pytest.mark.parametrize("line", ["'--\x1b[2J[red]'", "'\x1b[2J[red]'", "run '\x1b[2J[red]\n.toml'"])
def test_what_was_typed_comes_back_as_plain_text(line):
    err = attempt(line).err
    assert "[red]" in err
    assert err[:-1].isprintable()


def test_the_version():
    assert queuekit("--version").out.startswith(f"queuekit {qk.__version__} ")


@pytest.mark.parametrize("command", ["simulate", "replay", "compare", "staff", "fit", "run", "init"])
def test_the_manual_has_every_flag_of_the_help(command):
    manual = (ROOT / "docs/reference/command-line.md").read_text(encoding="utf-8")
    flags = set(re.findall(r"--[a-z-]+", re.sub(r"\x1b\[.*?m", "", queuekit(f"{command} --help").out)))
    assert len(flags) > 1
    assert flags <= set(re.findall(r"--[a-z-]+", manual))


def test_every_keyword_of_read_log_is_a_flag():
    assert {field.name for field in fields(LogFlags)} == set(inspect.signature(qk.read_log).parameters) - {"source"}


@pytest.mark.once
def test_help_loads_nothing_heavy():
    code = "import sys; from queuekit.cli import main; main(['staff', '--help']); print(*sys.modules, file=sys.stderr)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stderr.split()
    assert not {"scipy", "pandas", "matplotlib", "joblib"} & set(loaded)


@pytest.mark.once
@pytest.mark.skipif(os.name == "nt", reason="needs POSIX pipes")
def test_a_closed_pipe_ends_quietly_and_the_file_is_written():
    reader, writer = os.pipe()
    os.close(reader)
    with process(f"{MM1} --customers 5 --csv out.csv", stdout=writer, stderr=subprocess.PIPE) as child:
        os.close(writer)
        assert (child.stderr.read(), child.wait()) == (b"", 141)
    assert len(pd.read_csv("out.csv")) == 5


@pytest.mark.once
def test_a_terminal_that_knows_only_ascii():
    line = f"{MM1} --until 20 --period 10 --replications 3"
    with process(line, stdout=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": "ascii"}) as child:
        assert b" ~ " in child.stdout.read()
    assert child.returncode == 0


@pytest.mark.once
@pytest.mark.skipif(os.name == "nt", reason="needs a POSIX terminal")
def test_a_long_run_shows_a_bar_on_a_terminal_and_ctrl_c_ends_it():
    screen, terminal = os.openpty()
    options = {"stdout": subprocess.PIPE, "stderr": terminal, "env": os.environ | {"TERM": "xterm"}}
    # A test runner in the background may have handed down an ignored Ctrl-C.
    child = process(f"{MM1} --until 1e12", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **options)
    os.close(terminal)
    seen = b""
    try:
        while seen.count(b"simulating") < 3:
            seen += os.read(screen, 4096)
        child.send_signal(signal.SIGINT)
        while b"stopped: interrupted" not in seen:
            seen += os.read(screen, 4096)
        assert child.wait(60) == 130
    finally:
        child.kill()
        out, _ = child.communicate()
        os.close(screen)
    assert out == b""
    assert b"Traceback" not in seen
