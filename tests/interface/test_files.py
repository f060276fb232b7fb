"""A file and the equivalent Python give identical results."""

import inspect
import math
import re
from pathlib import Path

import numpy as np
import pytest
from model_files import FORMS, HEAD, in_form, load

import queuekit as qk
from queuekit.files import schema
from queuekit.files.starters import STARTERS, starter
from queuekit.models.engine.settings import GeneralOptions

SAMPLES = Path(__file__).parents[1] / "samples"
Exp = qk.Exponential
each_form = pytest.mark.parametrize("form", FORMS)


def general(**options):
    return qk.GeneralMServersNQueues(**{"servers": 1, "queues": 1} | options)


def figures(model):
    result = model.simulate(until=200, seed=3, records=True)
    assert result.served > 2
    return result.to_dict()


def bank():
    model = qk.MServersOneQueue(servers=3, arrivals=Exp(rate=0.75), service=qk.Lognormal(mean=3, std=2))
    return model, {"until": 480, "figures": ["wait.mean", "service_level(5)"]}


def call_centre():
    def day(*per_hour):
        return qk.RateProfile(zip((0, 7200, 21600), (rate / 3600 for rate in per_hour), strict=True))

    def team(*counts, skills):
        return qk.Schedule(zip((0, 7200, 21600), counts, strict=True), server=qk.Server(skills=skills))

    sales = qk.Source(day(60, 100, 70), name="sales", service=qk.Lognormal(mean=180, std=120), patience=Exp(mean=120))
    support = qk.Source(
        day(40, 60, 50),
        name="support",
        service=qk.Lognormal(mean=300, std=240),
        patience=Exp(mean=240),
        retry=qk.Retry(probability=0.3, delay=Exp(mean=600)),
    )
    teams = [team(4, 6, 4, skills=["sales"]), team(6, 8, 7, skills=["support", "sales"])]
    model = qk.MServersOneQueue(servers=teams, arrivals=[sales, support], server_policy=qk.LongestIdle())
    return model, {"until": 28800, "period": 3600, "figures": ["service_level(20)", "share_reneged"]}


def clinic():
    visit = {"routine": qk.Lognormal(mean=15, std=7), "urgent": qk.Lognormal(mean=25, std=12)}
    model = qk.Network(
        stations={
            "desk": general(service=qk.Triangular(low=1, mode=2, high=5)),
            "nurse": general(service=qk.Gamma(mean=10, std=4)),
            "doctor": general(servers=3, service=visit),
            "tests": qk.Delay(qk.Uniform(low=15, high=30)),
        },
        arrivals={
            "desk": [
                qk.Source(Exp(rate=9 / 60), name="routine", priority=1),
                qk.Source(Exp(rate=1 / 60), name="urgent", priority=0),
            ]
        },
        routes={
            "desk": qk.BySource({"urgent": "doctor", "routine": {"nurse": 0.4, "doctor": 0.6}}),
            "nurse": {"doctor": 0.2},
            "doctor": {"tests": 0.15},
            "tests": "doctor",
        },
    )
    return model, {"until": 480, "figures": ["time_in_system.mean", "stations.doctor.wait.mean"]}


@each_form
@pytest.mark.parametrize(("name", "twin"), list(zip(STARTERS, (bank, call_centre, clinic), strict=True)))
def test_a_starter_equals_its_python(tmp_path, form, name, twin):
    model, rules = twin()
    study = load(tmp_path, in_form(starter(name), form), form).run(replications=2)
    assert study.to_dict() == qk.replicate(model, replications=2, drain=True, seed=1, **rules).to_dict()


def test_the_lines_that_the_bank_starter_offers_work(tmp_path):
    text = re.sub(r"(?m)^(servers|arrivals) = .*\n", "", starter("bank"))
    model = load(tmp_path, re.sub(r"(?m)^# (\w+ = \{)", r"\1", text)).model
    assert (len(model.servers), model.queues[0].capacity) == (4, 10)


def test_an_unknown_starter():
    with pytest.raises(ValueError, match="did you mean 'call-centre'"):
        starter("call-center")


@each_form
def test_version_1_is_still_read(form):
    barista = {"breakdowns": qk.Breakdowns(uptime=Exp(mean=120), repair=1.5)}
    model = qk.Network(
        stations={
            "till": qk.OneServerOneQueue(service=qk.Lognormal(mean=0.75, std=1 / 3), queues=[qk.SimQueue(capacity=6)]),
            "café": qk.MServersOneQueue(
                servers=[qk.Server(name="Zoë", speed=1.25, **barista), qk.Server(**barista)],
                service=qk.Triangular(low=1, mode=2, high=3.5),
            ),
            "table": qk.Delay(20),
        },
        arrivals={"till": qk.Source(qk.RateProfile([(0, 0.5), (60, 0.75)]), name="walk-in", patience=Exp(mean=10))},
        routes={"till": "café", "café": {"table": 0.4, "till": 0.05}},
    )
    experiment = qk.Experiment(until=180, drain=True, replications=4, seed=7)
    file = qk.load_model(SAMPLES / f"model-1.{form}")
    assert (file.experiment, file.unit, file.notes) == (experiment, "min", ())
    assert file.run().to_dict() == qk.replicate(model, experiment).to_dict()
    view = qk.BehaviouralView(model, {"counter": ["till", "café"]})
    assert file.run(view="counter").to_dict() == qk.replicate(view, experiment).to_dict()


def shop(**options):
    stations = {name: general(service=Exp(mean=1)) for name in "abc"}
    return qk.Network(stations=stations, **options)


SHOP = "".join(f'stations.{name}.service = "exponential:1"\n' for name in "abc")
CASES = {
    "trace": (
        """arrivals.arrival = [0, "30 s", 1, 1]
        arrivals.service = ["0:02:00", 1, 1, 1]
        arrivals.priority = [1, 1, 0, -1]
        arrivals.patience = ["inf", "1 h", "6 s", 9]
        arrivals.source = ["a", "b", "a", "7"]
        preemption = "resume"
        initial = {a = 0}
        service = 1""",
        lambda: general(
            arrivals=qk.Trace(
                [0, 0.5, 1, 1],
                [2, 1, 1, 1],
                priority=[1, 1, 0, -1],
                patience=[math.inf, 60, 0.1, 9],
                source=["a", "b", "a", "7"],
            ),
            preemption="resume",
            initial={"a": 0},
            service=1,
        ),
    ),
    "sources": (
        """type = "m-servers-n-queues"
        servers = [
            {count = 2, speed = 0.5},
            {skills = "b", breakdowns = {uptime = 20, repair = "1 min", on_failure = "restart"}},
        ]
        queues = [{capacity = 3, discipline = "lifo", name = "slow"}, {capacity = "inf"}]
        next_queue_policy = "FixedOrder:1,0"
        server_policy = "fastest"
        initial = {c = ["-90 s", 0]}
        service = {a = "erlang:k=2,mean=30 s", b = "weibull:shape=2,scale=1", c = 4}
        [[model.arrivals]]
        name = "a"
        arrivals = {rates = [[0, "1/min"], [10, 0.1]], repeat = "0.5 h", busyness = "gamma:mean=1,shape=9"}
        batch = "empirical:values=1,2,weights=3,1"
        balk = "25%"
        queue = 0
        [[model.arrivals]]
        name = "b"
        arrivals = "hyperexponential:mean=2,scv=3"
        priority = {priorities = [[0, 2], ["30 s", -1]]}
        balk = 1
        patience = "uniform:low=0,high=3"
        retry = {attempts = "inf", delay = "2 min", probability = 0.5}
        [[model.arrivals]]
        name = "c"
        arrivals = "none"
        """,
        lambda: qk.MServersNQueues(
            servers=[
                qk.Server(speed=0.5),
                qk.Server(speed=0.5),
                qk.Server(skills=["b"], breakdowns=qk.Breakdowns(uptime=20, repair=1, on_failure="restart")),
            ],
            queues=[qk.SimQueue(capacity=3, discipline="lifo", name="slow"), qk.SimQueue()],
            next_queue_policy=qk.FixedOrder([1, 0]),
            server_policy=qk.Fastest(),
            initial={"c": [-1.5, 0]},
            service={"a": qk.Erlang(k=2, mean=0.5), "b": qk.Weibull(shape=2, scale=1), "c": 4},
            arrivals=[
                qk.Source(
                    qk.RateProfile([(0, 1), (10, 0.1)], repeat=30, busyness=qk.Gamma(mean=1, shape=9)),
                    name="a",
                    batch=qk.Empirical([1, 2], [3, 1]),
                    balk=0.25,
                    queue=0,
                ),
                qk.Source(
                    qk.HyperExponential(mean=2, scv=3),
                    name="b",
                    priority=qk.Aging([(0, 2), (0.5, -1)]),
                    balk=1,
                    patience=qk.Uniform(low=0, high=3),
                    retry=qk.Retry(attempts=math.inf, delay=2, probability=0.5),
                ),
                qk.Source(None, name="c"),
            ],
        ),
    ),
    "lanes": (
        """servers = 3\nqueues = 3\ncorrespondence = "one-to-one"\njockeying = true\nqueue_policy = "BestOf:2"
        arrivals = "exponential:rate=60/h"\nservice = "24/h"\ninitial = 4""",
        lambda: general(
            servers=3,
            queues=3,
            correspondence="one-to-one",
            jockeying=True,
            queue_policy=qk.BestOf(2),
            arrivals=Exp(rate=1),
            service=Exp(rate=0.4),
            initial=4,
        ),
    ),
    "batches": (
        """arrivals = "exponential:1"\nservice = 2\nbatch_service = {least = 3, most = 5, timeout = "150 s"}
        servers = {counts = [[0, 2], ["15 min", 0]], repeat = 20, on_shift_end = "finish"}""",
        lambda: general(
            arrivals=Exp(mean=1),
            service=2,
            batch_service=qk.BatchService(least=3, most=5, timeout=2.5),
            servers=qk.Schedule([(0, 2), (15, 0)], repeat=20),
        ),
    ),
    "slices": (
        'arrivals = "exponential:3"\nservice = 2\nsharing = "TimeSlices:15 s"',
        lambda: general(arrivals=Exp(mean=3), service=2, sharing=qk.TimeSlices(0.25)),
    ),
    "sharing": (
        'arrivals = "exponential:3"\nservice = 2\nsharing = {type = "ProcessorSharing", limit = 2}',
        lambda: general(arrivals=Exp(mean=3), service=2, sharing=qk.ProcessorSharing(limit=2)),
    ),
    "routers": (
        SHOP
        + """arrivals = "30/h"\nwhen_full = {b = "lose"}\nentry = "a"
        routes.a = {fork = "90%"}
        routes.fork = {type = "ShortestQueue", stations = ["b", "c"]}
        routes.b = {type = "BySource", routes = {customers = {}}, otherwise = "c"}""",
        lambda: shop(
            arrivals=Exp(rate=0.5),
            when_full={"b": "lose"},
            entry="a",
            routes={
                "a": {"fork": 0.9},
                "fork": qk.ShortestQueue("b", "c"),
                "b": qk.BySource({"customers": {}}, otherwise="c"),
            },
        ),
    ),
    "closed": (
        SHOP
        + """population = {a = 2, b = [{count = 3, name = "vip", priority = -1}]}
        routes = {a = {type = "RoundRobin", stations = ["b", "c"]}, b = "c"}""",
        lambda: shop(
            population={"a": 2, "b": {qk.Source(None, name="vip", priority=-1): 3}},
            routes={"a": qk.RoundRobin("b", "c"), "b": "c"},
        ),
    ),
    "nested": (
        """arrivals.arrivals = "20/h"
        routes.arrivals = "hall"
        stations.arrivals = "delay:exponential:1"
        stations.hall = {stations = {a = {use = "desk"}, b = {use = "desk", servers = 2}}, routes.a = "b"}
        stations.hall2 = {service = 1, arrivals = 7}
        [parts.desk]\nservice = {use = "quick"}
        [parts.quick]\ntype = "Exponential"\nmean = 1""",
        lambda: qk.Network(
            stations={
                "arrivals": qk.Delay(Exp(mean=1)),
                "hall": qk.Network(
                    stations={"a": general(service=Exp(mean=1)), "b": general(servers=2, service=Exp(mean=1))},
                    routes={"a": "b"},
                ),
                "hall2": general(service=1, arrivals=7),
            },
            arrivals={"arrivals": Exp(rate=1 / 3)},
            routes={"arrivals": "hall"},
        ),
    ),
    "plan": (
        SHOP
        + """[model.arrivals]
        arrivals = "exponential:20"
        plan = [
            "take:a",
            {type = "Set", name = "long", value = "uniform:low=1 min,high=2 min"},
            {type = "Set", name = "next", value = "c"},
            {type = "Set", name = "rounds", value = 2},
            {type = "Tell", name = "lab", steps = ["delay:attribute:long", "visit:b"]},
            {type = "Repeat", times = "attribute:rounds", until = 0.3, steps = "visit:attribute:next"},
            "release:a",
            "join:lab",
            {type = "Branch", condition = "40%", then = "visit:b,service=30 s", otherwise = ["delay:1"]},
        ]""",
        lambda: shop(
            arrivals=qk.Source(
                Exp(mean=20),
                plan=qk.Plan(
                    qk.Take("a"),
                    qk.Set("long", qk.Uniform(low=1, high=2)),
                    qk.Set("next", "c"),
                    qk.Set("rounds", 2),
                    qk.Tell([qk.Delay(qk.Attribute("long")), qk.Visit("b")], name="lab"),
                    qk.Repeat(qk.Visit(qk.Attribute("next")), times=qk.Attribute("rounds"), until=0.3),
                    qk.Release("a"),
                    qk.Join("lab"),
                    qk.Branch(0.4, qk.Visit("b", service=0.5), [qk.Delay(1)]),
                ),
            )
        ),
    ),
}


@each_form
@pytest.mark.parametrize("case", CASES)
def test_an_option_equals_its_python(tmp_path, form, case):
    text, twin = CASES[case]
    assert figures(load(tmp_path, in_form(f"{HEAD}[model]\n{text}", form), form).model) == figures(twin())


@pytest.mark.parametrize("cls", schema.TABLE, ids=lambda cls: cls.__name__)
def test_the_table_has_every_keyword_that_is_data(cls):
    if issubclass(cls, qk.Stage):
        keywords = set(GeneralOptions.__annotations__)
    elif qk.COMPILED and cls in (qk.Server, qk.SimQueue):
        pytest.skip("a compiled constructor has no signature")
    else:
        keywords = set(inspect.signature(cls.__init__).parameters) - {"self", "args", "kwargs"}
    assert set(schema.TABLE[cls]) == keywords - {"clock", "items", "unnamed", "where"}


def test_every_public_description_has_a_row():
    bases = (
        qk.Distribution,
        qk.ServerPolicy,
        qk.QueuePolicy,
        qk.NextQueuePolicy,
        qk.Router,
        qk.Step,
        qk.View,
        qk.Stage,
    )
    public = [getattr(qk, name) for name in qk.__all__]
    concrete = {cls for cls in public if isinstance(cls, type) and issubclass(cls, bases) and cls not in bases}
    assert concrete <= set(schema.TABLE)


VIEWS = f"""{HEAD}[model]\n{SHOP}arrivals = "exponential:2"\nroutes = {{a = "b", b = "c"}}
[views.crews]
type = "StructuralView"
groups = {{type = "Relation", name = "runs", links = {{ann = ["a", "b"], bob = "c"}}}}
only = "ann"
[views.staff]
type = "StructuralView"
model = "crews"
groups.tills = {{among = ["b", "c/server 0"], of = "stations"}}
[views.stated]
type = "SimplifiedView"
groups.back = ["b", "c"]
delay.back = "240 s"
[views.measured]
type = "SimplifiedView"
groups.back = ["b", "c"]
pilot = {{until = "5 h", warmup = "1 h", seed = 2}}
"""


@each_form
def test_views_equal_their_python(tmp_path, form):
    model = shop(arrivals=Exp(mean=2), routes={"a": "b", "b": "c"})
    crews = qk.StructuralView(model, qk.Relation("runs", {"ann": ["a", "b"], "bob": "c"}), only="ann")
    twins = {
        "crews": crews,
        "staff": qk.StructuralView(crews, {"tills": qk.Cluster("b", "c/server 0", of="stations")}),
        "stated": qk.SimplifiedView(model, {"back": ["b", "c"]}, delay={"back": 4}),
        "measured": qk.SimplifiedView(model, {"back": ["b", "c"]}, pilot={"until": 300, "warmup": 60, "seed": 2}),
    }
    views = load(tmp_path, in_form(VIEWS, form), form).views
    assert {name: figures(view) for name, view in views.items()} == {name: figures(v) for name, v in twins.items()}


def test_a_pilot_waits_until_its_view_is_asked_for(tmp_path):
    file = load(tmp_path, VIEWS.replace('warmup = "1 h"', 'warmup = "6 h"'))
    with pytest.raises(ValueError, match=r"line \d+, views.measured.*warmup=360 leaves nothing"):
        file.views["measured"]
    with pytest.raises(ValueError, match="did you mean 'crews'"):
        file.run(view="crew")


QUEUE = HEAD + '[model]\narrivals = "exponential:2"\nservice = 1\n[experiment]\nuntil = 60\nseed = 1\n'


def test_one_run_or_a_study(tmp_path):
    single, study = load(tmp_path, QUEUE), load(tmp_path, QUEUE + "replications = 3\nprecision = '90%'")
    model = general(arrivals=Exp(mean=2), service=1)
    assert single.run().to_dict() == model.simulate(until=60, seed=1).to_dict()
    assert single.run(until="2 h", seed=4, records=True).to_dict() == (
        model.simulate(until=120, seed=4, records=True).to_dict()
    )
    assert single.run(until=None, customers=50, workers=2).arrived == 50
    assert single.run(replications=3).to_dict() == qk.replicate(model, until=60, seed=1, replications=3).to_dict()
    assert study.run().experiment.precision == 0.9
    assert study.run(replications=1).to_dict() == single.run().to_dict()
    with pytest.raises(ValueError, match="records is for a single run"):
        study.run(records=True)
    with pytest.raises(ValueError, match="needs a study"):
        single.run(warmup="auto")
    with pytest.raises(TypeError, match="did you mean 'until'"):
        single.run(untill=3)


LOG = "day,arrival (s),service (s)\n1,0,120\n1,30,60\n1,60,30\n2,0,600\n2,60,60\n"


@each_form
def test_a_log_beside_the_file_is_put_in_its_unit(tmp_path, form):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "calls.csv").write_text("arrival (s),service (s)\n0,120\n30,60\n60,30\n")
    file = load(tmp_path, in_form(HEAD + "[model]\narrivals.log = 'logs\\calls.csv'", form), form)
    assert list(file.run(records=True).records["start"]) == [0, 2, 3]
    assert "3 customers" in file.notes[0]


def test_recorded_days(tmp_path):
    (tmp_path / "calls.csv").write_text(LOG)
    log = '{log = "calls.csv", group = "day"}'
    study = load(tmp_path, f"{HEAD}[model]\nservers = 1\n[experiment]\ndays = {log}\nreplications = 2").run()
    assert list(study["wait.max"].values) == [2, 9]
    with pytest.raises(ValueError, match=r"model\.arrivals: this log has 2 groups.*experiment\.days"):
        load(tmp_path, f"{HEAD}[model]\narrivals = {log}")


def test_a_table_of_counts_becomes_rates_in_the_unit(tmp_path):
    (tmp_path / "counts.csv").write_text("time,calls\n00:00,30\n00:30,60\n01:00,15\n")
    model = load(tmp_path, HEAD + '[model]\nservice = 0.1\narrivals.log = "counts.csv"').model
    profile = model._sources()[0][1].arrivals
    assert profile.times[:3] == (0, 30, 60)
    assert profile.rates[:3] == pytest.approx((1, 2, 0.5))


class Patient(qk.Entity):
    age = 70


class Lanes(qk.MServersMQueues):
    def __init__(self, *, lane: int = 0, **options):
        super().__init__(**options)
        self.lane = lane

    def select_queue(self, entity):
        return self.queues[self.lane]


class Slow(qk.Server):
    def time_for(self, entity):
        return entity.age / 35


class Stack(qk.SimQueue):
    discipline = "lifo"


class Last(qk.ServerPolicy):
    def rank(self, server):
        return -server.number


class Always(qk.Router):
    def __init__(self, to: str):
        self.to = to

    def choose(self, entity, network):
        return self.to


class Rest(qk.Step):
    def __init__(self, time, twice=False):
        self.steps = [qk.Delay(time)] * (2 if twice else 1)

    def act(self, entity, network):
        return self.steps


class Shifted(qk.Distribution):
    def __init__(self, by, inner):
        self.by, self.inner = by, inner

    def sample(self, rng, size):
        return self.by + self.inner.sample(rng, size)


class Label(qk.Component):
    def __init__(self, words, **options):
        super().__init__(**options)
        self.words = words


OWN = (Patient, Lanes, Slow, Stack, Last, Always, Rest, Shifted, Label)
WITH_OWN = f"""{HEAD}[model]
components = [{{type = "Label", name = "sign", words = {{open = ["2 h", "6/h", "late"]}}}}]
routes.a = "2"
routes.2 = {{type = "Always", to = "3"}}
stations.2.service = {{type = "Shifted", by = "30 s", inner = "exponential:6 s"}}
stations.3 = "delay:1"
entry = "a"
[model.stations.a]
type = "Lanes"
lane = 1
servers = {{type = "Slow", count = 2}}
queues = ["Stack", "Stack"]
server_policy = "Last"
service = 1
[[model.arrivals]]
arrivals = "exponential:3"
entity = "Patient"
[[model.arrivals]]
name = "idle"
arrivals = 50
plan = [{{type = "Rest", time = "90 s", twice = true}}]
"""


@each_form
def test_classes_of_the_user(tmp_path, form):
    twin = qk.Network(
        components=[Label({}, name="sign")],
        routes={"a": "2", "2": Always("3")},
        stations={
            "a": Lanes(lane=1, servers=[Slow(), Slow()], queues=[Stack(), Stack()], server_policy=Last(), service=1),
            "2": general(service=Shifted(0.5, Exp(mean=0.1))),
            "3": qk.Delay(1),
        },
        arrivals=[qk.Source(Exp(mean=3), entity=Patient), qk.Source(50, name="idle", plan=qk.Plan(Rest(1.5, True)))],
    )
    model = load(tmp_path, in_form(WITH_OWN, form), form, classes=OWN).model
    assert figures(model) == figures(twin)
    assert (model.components[0].name, model.components[0].words) == ("sign", {"open": [120, 0.1, "late"]})


@pytest.mark.parametrize("withheld", OWN)
def test_a_class_that_is_not_passed_in_is_out_of_reach(tmp_path, withheld):
    with pytest.raises(ValueError, match=rf"line \d+, .*there is no type '{withheld.__name__}'"):
        load(tmp_path, WITH_OWN, classes=[cls for cls in OWN if cls is not withheld])


def test_the_keys_of_a_class_of_the_user_are_checked(tmp_path):
    with pytest.raises(ValueError, match="Lanes has no key 'lan'; did you mean 'lane'"):
        load(tmp_path, WITH_OWN.replace("lane =", "lan ="), classes=OWN)
    with pytest.raises(ValueError, match="Shifted needs by"):
        load(tmp_path, WITH_OWN.replace('by = "30 s",', ""), classes=OWN)
    with pytest.raises(TypeError, match="each of classes must be a class"):
        load(tmp_path, WITH_OWN, classes=[np.ones])
