"""Files that are wrong, too large, or saved in some other way."""

import codecs
import copy
import json
import random
import re
import sys
import tomllib
from pathlib import Path

import pytest
from model_files import FORMS, HEAD, load

import queuekit as qk
from queuekit.files import limits, versions
from queuekit.files.outline import Outline
from queuekit.files.starters import STARTERS, starter
from queuekit.files.tree import Node

SAMPLES = Path(__file__).parents[1] / "samples"
STAGE = HEAD + "[model]\narrivals = 5\nservice = 1\n"  # what follows is on line 6
NETWORK = HEAD + "[model]\narrivals = 5\nstations = {in = {service = 1}, out = {service = 1}}\n"  # likewise
each_form = pytest.mark.parametrize("form", FORMS)


def sample(form):
    return (SAMPLES / f"model-1.{form}").read_text("utf-8")


def fault(folder, text, form="toml"):
    with pytest.raises(ValueError, match=rf"model\.{form}") as caught:
        load(folder, text, form)
    assert type(caught.value) is ValueError
    return str(caught.value).partition(f"model.{form}")[2]


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        (STAGE + "servrs = 2", "6, model.servrs", "did you mean 'servers'?"),
        (STAGE + "Servers = 2", "6, model.Servers", "did you mean 'servers'?"),
        (STAGE + "servers = 0", "6, model.servers", "servers must be 1 or more, not 0"),
        (STAGE + "servers = [{},\n{speed = -1}]", "7, model.servers[1].speed", "above 0"),
        (STAGE + "[[model.servers]]\n[[model.servers]]\nsped = 1", "8, model.servers[1].sped", "'speed'?"),
        (STAGE + "servers = [[0, 1], [2, 3]]", "6, model.servers", "{counts = "),
        (STAGE + "servers.counts = [0, 1]", "6, model.servers.counts[0]", "is a pair"),
        (STAGE + "capacity = 3", "6, model.capacity", "under `queues`"),
        (STAGE + "until = 3", "6, model.until", "belongs to `experiment`"),
        (STAGE + "unit = 's'", "6, model.unit", "top of the file"),
        (STAGE + "service = 2", "6, model.service", "given twice, first on line 5"),
        (STAGE + "queues = {name = 'a', name = 'b'}", "6, model.queues.name", "given twice"),
        (STAGE + "[model]", "6, model", "given twice, first on line 3"),
        (STAGE + "[experimnt]", "6, experimnt", "did you mean 'experiment'?"),
        (STAGE + "type = 'Exponential'", "6, model.type", "cannot go here"),
        (STAGE + "server_policy = 'fastes'", "6, model.server_policy", "did you mean 'Fastest'?"),
        (STAGE + "sharing = {typ = 'TimeSlices'}", "6, model.sharing.typ", "did you mean 'type'?"),
        (STAGE + "sharing = 'TimeSlices:3 mn'", "6, model.sharing", "'mn' is not a unit of time"),
        (STAGE + "queues.use = 'smal'\n[parts]\nsmall = 1", "6, model.queues.use", "did you mean 'small'?"),
        (STAGE + "queues.use = 'a'\n[parts]\na.use = 'b'\nb.use = 'a'", "9, parts.b.use", "'a' -> 'b' -> 'a'"),
        (STAGE + "[experiment]\nuntil = 5\nwarmup = 6", "8, experiment.warmup", "leaves nothing"),
        (STAGE + "[experiment]\nuntil = 8 h", "7", "put text in quotes"),
        (STAGE + "[experiment]\nuntil = \u201c8 h\u201d", "7", "straight quotes"),
        (STAGE + "[experiment]\nuntil = 2,5", "7", "decimal point"),
        (STAGE + "[experiment]\nfigures = 'wait mean'", "7, experiment.figures", "not the name of a figure"),
        (STAGE + "[experiment]\nfigures = 'wait.meen'", "7, experiment.figures", "did you mean 'mean'?"),
        (STAGE + "[experiment]\nfigures = ['served',\n'wait']", "8, experiment.figures[1]", "mean 'wait.mean'?"),
        (STAGE + "[experiment.figures]\nbusy = 'utilisation'", "7, experiment.figures.busy", "'utilization'?"),
        (
            NETWORK + "routes.in = 'out'\n[experiment]\nfigures = 'stations.outt.served'",
            "8, experiment.figures",
            "did you mean 'out'?",
        ),
        (STAGE + "[experiment]\nseed = 0x" + "f" * 5000, "7, experiment.seed", "too many digits"),
        (HEAD + "[model]\narrivals = 5", "3, model", "no service times"),
        (HEAD + "[model]\nservice = {mean = 3}", "4, model.service", "needs a `type`"),
        (HEAD + "[model]\narrivals.arrival = [0,\n-1]", "5, model.arrivals.arrival[1]", "0 or more"),
        (HEAD + "[model]\narrivals.arrival = [0, true]", "4, model.arrivals.arrival[1]", "not true"),
        (HEAD + "[model.arrivals]\narrivals = 1\nbatch = '3 min'", "5, model.arrivals.batch", "a bare number"),
        ("version = 1\n[model]\nservice = '3 min'", "3, model.service", 'unit = "min"'),
        ("version = 1\nunit = 'mn'", "2, unit", "not a unit of time"),
        ("version = 2\nnovelty = 1", "1, version", "reads up to 1; upgrade"),
        ("version = 'one'", "1, version", "whole number"),
        (NETWORK + "routes.in = 'outt'", "6, model.routes.in", "did you mean 'out'?"),
        (NETWORK + "routes.in = {out = 0.7, in = 0.7}", "6, model.routes.in", "add up to 1.4"),
        (NETWORK + "routes.'a b' = 3", "6, model.routes['a b']", "a route is"),
        (
            NETWORK.replace("5", "{arrivals = 5, plan = ['visit:in', 'visit:ot']}"),
            "4, model.arrivals.plan[1]",
            "'out'?",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_a_fault_has_its_place_and_a_mend(tmp_path, text, place, message):
    told = fault(tmp_path, text)
    assert told.startswith(f", line {place}: ")
    assert message in told


@each_form
@pytest.mark.parametrize(
    ("right", "wrong", "path"),
    [
        ("repair", "repare", "parts.barista.breakdowns.repare"),
        ("45/h", "45/x", "arrivals.rates[1][1]"),
        ("1.25", "-1.25", "model.stations.café.servers[0].speed"),
    ],
)
def test_every_form_gives_the_line(tmp_path, form, right, wrong, path):
    text = sample(form)
    line = text.count("\n", 0, text.index(right)) + 1
    assert re.match(rf", line {line}, \S*{re.escape(path)}: ", fault(tmp_path, text.replace(right, wrong), form))


def test_lines_are_not_misled_by_text_that_looks_like_syntax():
    text = 'a = """\n[x]\nb = 1\n"""  # c = [\n"d.e" = \'{\'\n'
    text += "[[f]]\n[[f]]\n[f.g]\nh = [ # ]\n 08:00:00,\n {i.j = 1.5}]\nk = 1"
    outline = Outline(text)
    assert tomllib.loads(text)["f"][1]["g"]["h"][1] == {"i": {"j": 1.5}}
    assert outline.repeat is None
    assert outline.lines == {
        ("a",): 1,
        ("d.e",): 5,
        ("f",): 6,
        ("f", 0): 6,
        ("f", 1): 7,
        ("f", 1, "g"): 8,
        ("f", 1, "g", "h"): 9,
        ("f", 1, "g", "h", 0): 10,
        ("f", 1, "g", "h", 1): 11,
        ("f", 1, "g", "h", 1, "i"): 11,
        ("f", 1, "g", "h", 1, "i", "j"): 11,
        ("f", 1, "g", "k"): 12,
    }


def xml(inside):
    return f'<queuekit version="1">\n<model>\n{inside}</model></queuekit>'


@pytest.mark.parametrize(
    ("form", "text", "message"),
    [
        ("toml", "", "is empty"),
        ("toml", "```toml\nversion = 1\n```", "backticks"),
        ("toml", "[model]", "no format version"),
        ("toml", "version = 1", "has no `model`"),
        ("toml", b"PK\x03\x04\x14\x00\x00\x00\x08\x00abcdefgh", "is not text"),
        ("json", "[1]", "must be a table"),
        ("json", '{"version": 1,\n"model": {"a": 1,\n"\\u0061": 2}}', "line 3, model.a: 'a' is given twice"),
        ("json", '{"version": 1,\n}', "drop the comma"),
        ("json", '{\n// why\n"version": 1}', "line 2: this is not valid JSON"),
        ("xml", "<queuekit><model/></queuekit>", "no format version"),
        ("xml", "<html/>", "has no element 'html'"),
        ("xml", xml("<paramter/>"), "line 3: <model> has no element 'paramter'; did you mean 'parameter'?"),
        ("xml", xml('<instance name="a" servers="2"/>'), 'put <parameter name="servers"'),
        ("xml", xml("<instance/>"), "needs name="),
        ("xml", xml('<parameter name="a" value="1">2</parameter>'), "not a mixture"),
        ("xml", xml('<instance name="a"/>\n<instance name="a"/>'), "line 4, model.stations.a: 'a' is given twice"),
        ("xml", xml('<connection from="a" to="b"/><connection from="a" to="c"/>'), "each connection a probability"),
        ("xml", xml("<parameter"), "not valid XML"),
        ("xml", xml("&word;"), "undefined entity"),
        ("xml", '<!DOCTYPE queuekit [<!ENTITY word "x">]>' + xml("&word;"), "DOCTYPE and its entities are not allowed"),
        ("xml", '<!DOCTYPE queuekit SYSTEM "beside.dtd">' + xml(""), "DOCTYPE and its entities are not allowed"),
    ],
)
def test_a_fault_of_form(tmp_path, form, text, message):
    assert message in fault(tmp_path, text, form)


def test_a_router_may_go_beside_connections(tmp_path):
    stations = "".join(f'<instance name="{name}"><parameter name="service">1</parameter></instance>' for name in "123")
    router = '<parameter name="2" type="RoundRobin"><parameter name="stations">3</parameter></parameter>'
    parts = ['<connection from="1" to="2"/>', f'<parameter name="routes">{router}</parameter>']
    for order in (parts, parts[::-1]):
        routes = load(tmp_path, xml(stations + "".join(order)), "xml").model.routes
        assert (routes["1"], routes["2"].targets) == ("2", ("3",))


def test_an_older_version_is_migrated(tmp_path, monkeypatch):
    def in_hours(root):
        return root._replace(value=root.table() | {"unit": Node("hours")})

    monkeypatch.setattr(versions, "MIGRATIONS", [in_hours])
    assert load(tmp_path, STAGE).unit == "h"
    assert load(tmp_path, STAGE.replace("version = 1", "version = 2")).unit == "min"


def test_a_file_cannot_import_a_module(tmp_path, monkeypatch):
    (tmp_path / "beside.py").write_text("class Stage: pass")
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("beside.Stage", "beside:Stage", "Stage"):
        assert "there is no type" in fault(tmp_path, STAGE + f"type = '{name}'")
    assert "beside" not in sys.modules


def test_a_log_must_be_beside_the_file(tmp_path):
    (folder := tmp_path / "models").mkdir()
    (outside := tmp_path / "calls.csv").write_text("arrival,service\n0,1\n1,x\n2,1\n")
    for name in ("../calls.csv", outside):
        assert "model file's folder or one below" in fault(folder, f"{HEAD}[model]\narrivals.log = '{name}'")
    assert "there is no file 'calls.csv'" in fault(folder, f"{HEAD}[model]\narrivals.log = 'calls.csv'")
    assert "line 4, model.arrivals.log: " in fault(tmp_path, f"{HEAD}[model]\narrivals.log = 'calls.csv'")
    file = load(tmp_path, HEAD + "[model]\narrivals = {log = 'calls.csv', skip_bad_rows = true}")
    assert file.run().arrived == 2
    assert "skipped" in file.notes[0].lower()


def doubling(first, then):
    return "[parts]\n" + f"p0 = {first}\n" + "".join(f"p{n + 1} = {then.replace('@', f'p{n}')}\n" for n in range(40))


BEYOND = {
    "bytes": ("#" * (limits.FILE_BYTES + 1), "limit of 2,000,000 bytes"),
    "lists": ("a = " + "[" * 100_000, "100 levels"),
    "objects": ('{"a":' * 100_000, "100 levels"),
    "dots": ("a." * 100_000 + "a = 1", "100 levels"),
    "elements": (xml('<parameter name="a">' * 10_000), "100 levels"),
    "chain": (STAGE + "queues.use = 'p40'\n" + doubling("1", "[[[{use = '@'}]]]"), "100 levels"),
    "doubling": (STAGE + "queues.use = 'p40'\n" + doubling("1", "[{use = '@'}, {use = '@'}]"), "200,000 values"),
    "long part": (STAGE + "queues = [" + "{use = 'a'}," * 99 + f"]\n[parts]\na = '{'1,' * 9999}'", "200,000"),
    "colons": (STAGE + f"sharing = '{'plan:' * 5000}'", "10 colons"),
    "servers": (STAGE + "servers = [{count = 1e15}]", "100,000 servers"),
    "teams": (STAGE + "servers = [{count = 500, counts = [[0, 500]]}]", "100,000 servers"),
    "skills": (STAGE + "servers = [{count = 50_000, skills = [" + "'a'," * 500 + "]}]", "values in copies"),
    "queues": (STAGE + "queues = 1_000_000", "100,000 queues"),
    "initial": (STAGE + "initial = 1e12", "1,000,000 customers"),
    "population": (NETWORK + "population = {in = 600_000, out = {count = 600_000}}", "1,000,000 customers"),
    "stations": (HEAD + "[model.stations]\n" + "".join(f"s{n} = 'delay:1'\n" for n in range(2001)), "2,000 stations"),
}


@pytest.mark.parametrize("case", BEYOND)
def test_beyond_a_limit(tmp_path, case):
    text, message = BEYOND[case]
    assert message in fault(tmp_path, text)


def test_the_reference_states_the_limits():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "model-files.md").read_text("utf-8")
    for figure in (limits.FILE_BYTES, limits.DEPTH, limits.VALUES, limits.COLONS, *limits.TOTALS.values()):
        assert f"| {figure:,} |" in page


SAVED = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "padded": lambda text: ("\n \n" + text.replace("\n", " \t\r\n") + "\x1a").encode(),
    "one accent apart": lambda text: "e\u0301".join(text.rsplit("é", 2)).encode(),
    "Windows-1252": lambda text: text.encode("cp1252"),
}


@each_form
@pytest.mark.parametrize("way", SAVED)
def test_as_people_save_it(tmp_path, form, way):
    file = load(tmp_path, SAVED[way](sample(form)), form)
    assert file.run(replications=1).to_dict() == qk.load_model(SAMPLES / "model-1.toml").run(replications=1).to_dict()
    assert bool(file.notes) == (way == "Windows-1252")


def test_accents_in_escapes_and_in_the_name_of_a_log(tmp_path):
    (tmp_path / "cafe\u0301.csv").write_text("arrival,service\n0,1\n1,1\n")
    model = {"stations": {"cafe\u0301": {}}, "arrivals": {"café": {"log": "café.csv"}}}
    assert load(tmp_path, json.dumps({"version": 1, "model": model}), "json").run().stations["café"].served == 2
    assert "given twice" in fault(tmp_path, '"cafe\u0301" = 1\n"café" = 2')


def test_a_declared_code_page(tmp_path):
    text = '<?xml version="1.0" encoding="windows-1251"?>' + xml('<instance name="касса" type="Delay">@</instance>')
    text = text.replace("@", '<parameter name="time" value="1"/>')
    assert list(load(tmp_path, text.encode("cp1251"), "xml").model.stations) == ["касса"]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_value_anywhere_is_read_or_refused_with_its_place(tmp_path):
    dice = random.Random(1)
    files = [tomllib.loads(text) for text in (sample("toml"), *map(starter, STARTERS))]
    odd = [None, True, -1, 0, 1e308, 1e-308, "", "x", "inf", "1/h", "visit:x", [], [[]], [None], {}, {"type": 3}]
    odd += [{"x": None}, *(holder[key] for file in files for holder, key in places(file))]
    refused = 0
    for _ in range(300):
        data = copy.deepcopy(dice.choice(files))
        holder, key = dice.choice(list(places(data)))
        holder[key] = dice.choice(odd[:17] if dice.random() < 0.6 else odd)
        try:
            load(tmp_path, json.dumps(data), "json")
        except ValueError as error:
            assert str(error).startswith(str(tmp_path / "model.json"))
            refused += 1
    assert 150 < refused < 300


def test_figures_that_depend_on_how_the_file_is_run_are_left_to_the_run(tmp_path):
    text = STAGE + "[experiment]\nuntil = 20\nreplications = 2\nfigures = 'periods[1].arrived'"
    assert load(tmp_path, text).run(period=10)["periods[1].arrived"].mean == 2
    text = HEAD + "[model]\nservice = 1\n[experiment]\nreplications = 1\nfigures = 'sources.vip.served'"
    study = load(tmp_path, text).run(days=[qk.Trace([0, 1], source=["vip", "other"])])
    assert study["sources.vip.served"].mean == 1


def test_a_figure_may_be_of_a_station_that_only_a_view_has(tmp_path):
    view = "routes.in = 'out'\n[views.whole]\ntype = 'BehaviouralView'\ngroups = {both = ['in', 'out']}\n"
    text = NETWORK + view + "[experiment]\ncustomers = 3\nreplications = 2\nfigures = 'stations.both.served'"
    assert load(tmp_path, text).run(view="whole")["stations.both.served"].mean == 3
    assert "did you mean 'served'?" in fault(tmp_path, text.replace("both.served", "both.servd"))
