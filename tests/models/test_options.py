"""Each option of a station, and the places where two meet, on cases small enough to work out by hand."""

import math

import numpy as np
import pytest

import queuekit as qk

INF = math.inf


def run(arrivals, service=None, **options):
    """`arrivals` is a list of times, with `service` one time for all or a list, or else whatever a stage takes."""
    if isinstance(arrivals, list) and not isinstance(arrivals[0], qk.Source):
        columns = {name: options.pop(name, None) for name in ("priority", "patience", "source")}
        arrivals, service = qk.Trace(arrivals, np.broadcast_to(service, len(arrivals)), **columns), None
    return qk.simulate(**{"seed": 1} | options, arrivals=arrivals, service=service, records=True)


def column(result, name):
    return [None if value != value else value for value in result.records[name].tolist()]


def spans(result):
    return list(zip(column(result, "start"), column(result, "departure"), strict=True))


def room(capacity):
    return [qk.SimQueue(capacity=capacity)]


def own_lines(servers, queues=None):
    return {"servers": servers, "queues": queues or servers, "correspondence": "one-to-one"}


class TestWhoComes:
    def test_each_source_has_its_own_service_and_figures(self):
        sources = [qk.Source(qk.Trace([0, 2]), name="a", service=3), qk.Source(qk.Trace([1]), name="b")]
        result = run(sources, {"b": 1})
        assert spans(result) == [(0, 3), (3, 4), (4, 7)]
        a, b = result.sources["a"], result.sources["b"]
        assert (a.served, a.wait.mean, a.in_system.mean) == (2, 1, 8 / 7)
        assert (b.served, b.wait.mean, b.queue_length.mean) == (1, 2, 2 / 7)

    def test_batch_arrivals(self):
        assert column(run(qk.Source(5, batch=3), 1, until=11), "arrival") == [5, 5, 5, 10, 10, 10]

    def test_a_waiting_list(self):
        result = run(None, 2, initial=[-5, -3, -1])
        assert column(result, "start") == [0, 2, 4]
        assert (result.wait.count, result.wait.min, result.wait.max) == (3, 5, 5)

    def test_a_waiting_list_goes_by_priority_and_is_never_turned_away(self):
        sources = [qk.Source(None, name="low", priority=1), qk.Source(None, name="high")]
        result = run(sources, 2, initial={"low": [-5, -4], "high": [-1]}, queues=room(0))
        assert column(result, "start") == [2, 4, 0]

    def test_a_waiting_list_has_used_up_some_patience(self):
        result = run(qk.Source(None, patience=4), 2, initial=[-3, -3, -1])
        assert spans(result) == [(0, 2), (None, 1), (2, 4)]

    def test_a_waiting_list_has_aged_already(self):
        sources = [
            qk.Source(None, name="old", priority=qk.Aging([(0, 2), (1, 1), (3, -1)])),
            qk.Source(None, name="new"),
        ]
        assert column(run(sources, 2, initial={"old": [-4], "new": [-1]}), "start") == [0, 2]


class TestWhoGoesFirst:
    def test_priorities(self):
        assert column(run([0, 1, 2, 3, 4], 10, priority=[5, 2, 1, 2, -1]), "start") == [0, 30, 20, 40, 10]

    @pytest.mark.parametrize(
        ("discipline", "order"),
        [("fifo", "bcd"), ("lifo", "dcb"), ("shortest", "cbd"), (lambda entity: -entity.work, "dbc")],
    )
    def test_disciplines_work_within_a_priority(self, discipline, order):
        queues = [qk.SimQueue(discipline=discipline)]
        result = run([0, 1, 2, 3, 4], [9, 2, 1, 3, 2], priority=[1, 1, 1, 1, 0], source=[*"abcde"], queues=queues)
        assert "".join(result.records["source"][result.records["start"].argsort()]) == "ae" + order

    def test_priority_counts_across_shared_queues(self):
        assert column(run([0, 1, 2], 5, priority=[1, 1, 0], queues=2), "start") == [0, 10, 5]

    def test_aging_overtakes_and_keeps_its_seniority(self):
        aging = qk.Source(qk.Trace([1]), name="low", priority=qk.Aging([(0, 1), (7, 0)]))
        assert column(run([aging, qk.Source(qk.Trace([0, 2, 3]))], 5), "start") == [0, 10, 5, 15]

    def test_aging_preempts(self):
        aging = qk.Source(qk.Trace([1]), name="low", priority=qk.Aging([(0, 1), (2, -1)]))
        assert spans(run([aging, qk.Source(qk.Trace([0]))], 5, preemption="resume")) == [(0, 10), (3, 8)]

    def test_aging_goes_on_between_tries(self):
        aging = qk.Source(qk.Trace([1]), name="low", priority=qk.Aging([(0, 1), (1, -1)]), retry=qk.Retry(delay=2))
        result = run([aging, qk.Source(qk.Trace([0]))], 5, preemption="resume", queues=room(0))
        assert spans(result) == [(0, 10), (3, 8)]


class TestPreemption:
    @pytest.mark.parametrize(("how", "end", "utilization"), [("resume", 13, 0.6), ("restart", 18, 0.85)])
    def test_resume_and_restart(self, how, end, utilization):
        result = run([1, 6], [10, 2], priority=[1, 0], preemption=how, until=20)
        assert spans(result) == [(1, end), (6, 8)]
        assert (result.utilization, result.wait.max) == (utilization, 0)

    def test_resample_draws_a_new_time(self):
        low = qk.Source(qk.Trace([0]), name="low", priority=1, service=qk.Empirical([2, 3]))
        high = qk.Source(qk.Trace([1]), name="high", service=1)
        times = {
            tuple(run([low, high], preemption=how, seed=seed).end_time - 2 for how in ("restart", "resample"))
            for seed in range(20)
        }
        assert times == {(2, 2), (2, 3), (3, 2), (3, 3)}

    def test_the_preempted_keep_their_place_with_no_waiting_room(self):
        assert spans(run([0, 1], 10, priority=[1, 0], preemption="resume", queues=room(0))) == [(0, 20), (1, 11)]

    def test_the_preempted_do_not_renege_and_go_first_in_their_priority(self):
        queues = [qk.SimQueue(discipline="lifo")]
        result = run(
            [0, 1, 2, 3], 5, priority=[1, 1, 0, 1], patience=[1, INF, 0, INF], preemption="resume", queues=queues
        )
        assert spans(result) == [(0, 10), (15, 20), (2, 7), (10, 15)]

    def test_the_worst_and_then_the_latest_gives_way(self):
        result = run([0, 1, 2, 3], [10, 10, 10, 1], priority=[2, 2, 1, 0], preemption="resume", servers=3)
        assert column(result, "departure") == [10, 12, 12, 4]

    def test_work_resumes_at_the_speed_of_its_new_server(self):
        servers = [qk.Server(), qk.Server(speed=2)]
        result = run([0, 0, 2], [10, 6, 9], priority=[1, 0, 0], preemption="resume", servers=servers)
        assert column(result, "departure") == [7, 3, 11]

    def test_the_preempted_move_to_a_free_server_with_their_skill(self):
        servers = [qk.Server(), qk.Server(skills=["low"])]
        result = run([0, 1], 5, priority=[1, 0], source=["low", "high"], preemption="resume", servers=servers)
        assert (spans(result), column(result, "server")) == ([(0, 5), (1, 6)], [1, 0])

    def test_someone_who_is_done_at_that_instant_is_not_preempted(self):
        result = run([0, 5], 5, priority=[1, 0], preemption="restart", ties="scheduled")
        assert spans(result) == [(0, 5), (5, 10)]

    def test_a_server_back_from_overtime_can_be_preempted(self):
        shifts = qk.Schedule([(0, 1), (1, 0), (4, 1)])
        assert spans(run([0, 2], [10, 1], priority=[1, 0], preemption="resume", servers=shifts)) == [(0, 11), (4, 5)]

    def test_each_who_is_sent_back_preempts_elsewhere(self):
        leaving = qk.Schedule([(0, 2), (1, 0)], on_shift_end="resume")
        servers = [leaving, qk.Server(), qk.Server()]
        result = run([0] * 4, 5, priority=[0, 1, 2, 2], preemption="resume", servers=servers)
        assert column(result, "departure") == [5, 5, 9, 9]

    def test_a_priority_that_a_hook_sets_preempts(self):
        class Triage(qk.OneServerOneQueue):
            def process_arrival(self, event):
                event.entity.priority = -event.entity.id
                super().process_arrival(event)

        result = Triage(arrivals=qk.Trace([0, 1], [5, 1]), preemption="resume").simulate(records=True)
        assert spans(result) == [(0, 6), (1, 2)]


class TestWhoServesWhom:
    def test_nobody_is_held_up_by_another_skill(self):
        servers = [qk.Server(skills=["A", "B"]), qk.Server(skills=["B", "C"])]
        sources = [qk.Source(qk.Trace(times), name=name) for name, times in {"A": [0, 1], "B": [], "C": [2]}.items()]
        result = run(sources, 10, servers=servers)
        assert (spans(result), column(result, "server")) == ([(0, 10), (10, 20), (2, 12)], [0, 0, 1])

    @pytest.mark.parametrize("queues", [1, 2])
    @pytest.mark.parametrize(("priority", "starts"), [([0, 0, 0], [0, 10, 5]), ([0, -1, 0], [0, 5, 10])])
    def test_a_server_goes_by_priority_and_then_by_preference(self, priority, starts, queues):
        result = run(
            [0, 1, 2], 5, source=[*"aab"], priority=priority, servers=[qk.Server(skills=["b", "a"])], queues=queues
        )
        assert column(result, "start") == starts

    def test_a_newcomer_queues_for_a_server_with_the_skill(self):
        servers = [qk.Server(skills=["a"]), qk.Server(skills=["b"])]
        assert column(run([0, 0, 0, 0], 1, source=[*"bbba"], **own_lines(servers, 2)), "queue") == [-1, 1, 1, -1]

    def test_a_source_bound_to_a_queue_is_bound_to_its_server(self):
        assert spans(run(qk.Source(qk.Trace([0, 0]), queue=1), 2, **own_lines(2))) == [(0, 2), (2, 4)]

    def test_speeds(self):
        assert column(run([0, 0], 4, servers=[qk.Server(), qk.Server(speed=2)]), "departure") == [4, 2]

    @pytest.mark.parametrize(
        ("policy", "servers"), [(None, [0, 0, 0, 0]), (qk.LongestIdle(), [0, 1, 2, 0]), (qk.Fastest(), [1, 1, 1, 1])]
    )
    def test_server_policies(self, policy, servers):
        staff = [qk.Server(speed=speed) for speed in (1, 3, 2)]
        assert column(run([0, 2, 4, 6], 1, servers=staff, server_policy=policy), "server") == servers

    @pytest.mark.parametrize(
        ("policy", "order"),
        [
            (None, "acbcc"),
            (qk.LongestWaiting(), "cbacc"),
            (qk.LongestQueue(), "ccbac"),
            (qk.FixedOrder(), "acccb"),
            (qk.FixedOrder([2, 0, 1]), "baccc"),
        ],
    )
    def test_next_queue_policies(self, policy, order):
        times = {"a": [3], "c": [0, 1, 4, 5], "b": [2]}
        sources = [qk.Source(qk.Trace(times[name]), name=name, queue=number) for number, name in enumerate(times)]
        records = run(sources, 10, queues=3, next_queue_policy=policy).records
        assert "".join(records["source"][records["start"].argsort()][1:]) == order

    def test_queue_policies(self):
        def lengths(policy):
            return sorted(queue.waiting for queue in run([0] * 901, 9, queues=3, queue_policy=policy, until=1).queues)

        assert lengths(qk.BestOf(3)) == [300] * 3
        assert lengths(qk.BestOf(2)) == pytest.approx([300] * 3, abs=3)
        assert lengths(qk.RandomQueue()) == pytest.approx([300] * 3, abs=45)
        assert lengths(qk.RandomQueue()) != pytest.approx([300] * 3, abs=3)

    def test_a_policy_of_ones_own(self):
        class Highest(qk.ServerPolicy):
            def rank(self, server):
                return -server.number

        assert column(run([0, 0], 1, servers=3, server_policy=Highest()), "server") == [2, 1]


class TestWhoLeaves:
    def test_a_gap_of_1_and_a_service_of_1_need_no_room(self):
        assert run(1, 1, queues=room(0), customers=50).lost == 0

    @pytest.mark.parametrize("policy", [None, qk.RandomQueue()])
    def test_nobody_is_lost_while_some_queue_has_room(self, policy):
        result = run([0] * 8, 1, queues=room(0) + room(5) + room(1), queue_policy=policy)
        assert column(result, "outcome") == ["served"] * 7 + ["lost"]

    @pytest.mark.parametrize("balk", [2, lambda waiting: waiting >= 2])
    def test_balking_at_a_length(self, balk):
        assert column(run(qk.Source(qk.Trace([0] * 4), balk=balk), 1), "outcome") == ["served"] * 3 + ["lost"]

    @pytest.mark.parametrize(("balk", "lost"), [(0, 3), (1, 2), (0.0, 0), (1.0, 3)])
    def test_a_whole_number_is_a_length_and_a_float_is_a_chance(self, balk, lost):
        assert run(qk.Source(qk.Trace([0] * 4), balk=balk), 1).lost == lost

    def test_balking_by_chance(self):
        assert run(qk.Source(qk.Trace([0] * 2001), balk=0.3), 1, until=0.5).lost == pytest.approx(600, abs=65)

    def test_patience_ends_when_service_starts(self):
        assert spans(run([0, 1, 1], 4, patience=[0, 4, 5])) == [(0, 4), (4, 8), (None, 6)]

    def test_one_immediate_retry(self):
        source = qk.Source(qk.Trace([0, 3]), patience=5, retry=qk.Retry())
        result = run(source, 10)
        assert spans(result) == [(0, 10), (10, 20)]
        assert (result.arrived, result.reneged, result.wait.max) == (2, 0, 7)

    def test_a_retrier_is_counted_once_and_as_waiting_between_tries(self):
        source = qk.Source(qk.Trace([0, 1]), retry=qk.Retry(delay=2, attempts=3))
        between = run(source, 10, queues=room(0), until=4)
        assert (between.arrived, between.waiting, between.lost, between.queue_length.max) == (2, 1, 0, 0)
        ended = run(source, 10, queues=room(0))
        assert (ended.arrived, ended.lost, spans(ended)[1]) == (2, 1, (None, 7))

    def test_jockeying(self):
        result = run([0] * 6, [9, 1, 1, 1, 1, 1], **own_lines(2), jockeying=True)
        assert column(result, "start") == [0, 0, 4, 1, 3, 2]
        assert column(result, "server") == [0, 1, 1, 1, 1, 1]

    @pytest.mark.parametrize(("quick", "mover"), [(0, 5), (1, 4), (2, 5), (3, 6)])
    def test_the_nearest_and_then_the_lowest_queue_sends_a_jockey(self, quick, mover):
        service = [1 if number % 4 == quick else 50 for number in range(8)]
        assert column(run([0] * 8, service, **own_lines(4), jockeying=True), "start").index(2) == mover

    def test_patience_runs_on_through_a_change_of_queue(self):
        shifts = qk.Schedule([(0, 2), (3, 1)], on_shift_end="resume")
        result = run([0] * 4, 9, patience=[INF, INF, INF, 5], **own_lines(shifts, 2))
        assert (spans(result)[3], column(result, "queue")[3]) == ((None, 5), 0)


class TestShifts:
    def test_no_server_at_first(self):
        assert spans(run([1], 2, servers=qk.Schedule([(0, 0), (10, 1)]))) == [(10, 12)]

    def test_infinitely_many_servers_from_a_time(self):
        assert spans(run([1, 2], 1, servers=qk.Schedule([(0, 0), (3, INF)]))) == [(3, 4), (3, 4)]

    def test_a_schedule_is_a_head_count(self):
        assert column(run([0, 0, 0], 10, servers=qk.Schedule([(0, 1), (2, 2), (5, 1)])), "start") == [0, 2, 12]

    @pytest.mark.parametrize("preemption", [None, "resume", "restart", "resample"])
    @pytest.mark.parametrize(("how", "end", "overtime"), [("finish", 5, 1), ("resume", 11, 0), ("restart", 15, 0)])
    def test_the_end_of_a_shift(self, how, end, overtime, preemption):
        shifts = qk.Schedule([(0, 1), (4, 0), (10, 1)], on_shift_end=how)
        result = run(qk.Trace([0]), 5, servers=shifts, preemption=preemption)
        assert (spans(result), result.overtime, result.utilization) == ([(0, end)], overtime, 1)

    def test_idle_servers_leave_first(self):
        shifts = qk.Schedule([(0, 2), (3, 1)], on_shift_end="restart")
        assert spans(run([0, 0], [1, 5], servers=shifts)) == [(0, 1), (0, 5)]

    def test_a_schedule_repeats(self):
        assert column(run([0, 3, 13], 1, servers=qk.Schedule([(0, 1), (2, 0)], repeat=10)), "start") == [0, 10, 20]

    def test_utilization_is_of_the_time_on_duty_also_by_period(self):
        result = run([0, 0, 10], [3, 1, 4], servers=qk.Schedule([(0, 2), (10, 1)]), until=15, period=10)
        assert result.utilization == 8 / 25
        assert [(p.start, p.end, p.utilization) for p in result.periods] == [(0, 10, 0.2), (10, 15, 0.8)]

    def test_periods_go_by_arrival(self):
        first, second = run([0, 4, 5, 6], 7, patience=[9, 9, 2.5, 9], period=5, until=10).periods
        assert (first.arrived, first.wait.mean, first.service_level(2), first.queue_length.mean) == (2, 1.5, 0.5, 0.2)
        assert (second.arrived, second.reneged, second.waiting, second.queue_length.mean) == (2, 1, 1, 1.7)

    def test_a_line_that_closes_moves_to_one_that_is_open(self):
        result = run([0, 0, 0, 0], [9, 2, 1, 1], **own_lines(qk.Schedule([(0, 2), (1, 1)], on_shift_end="resume"), 2))
        assert column(result, "server") == [0] * 4
        assert result.end_time == 12

    def test_teams_have_their_own_skills_and_hours(self):
        early = qk.Schedule([(0, 1), (5, 0)], server=qk.Server(skills=["a"]))
        late = qk.Schedule([(0, 0), (3, 2)], server=qk.Server(speed=2))
        result = run([0, 0, 6], 2, source=[*"aba"], servers=[early, late])
        assert (spans(result), column(result, "server")) == ([(0, 2), (3, 4), (6, 7)], [0, 1, 1])


class TestBreakdowns:
    @pytest.mark.parametrize(("how", "end"), [("resume", 7), ("restart", 9)])
    def test_a_failure_interrupts(self, how, end):
        server = qk.Server(breakdowns=qk.Breakdowns(uptime=4, repair=2, on_failure=how))
        result = run([2], 3, servers=[server], until=9.5)
        assert spans(result) == [(2, end)]
        assert (result.servers[0].failures, result.servers[0].downtime) == (1, 2)

    def test_another_server_takes_over(self):
        result = run([0], 5, servers=[qk.Server(breakdowns=qk.Breakdowns(uptime=1, repair=9)), qk.Server()])
        assert (spans(result), column(result, "server")) == ([(0, 5)], [1])

    def test_a_repair_outside_the_shift_starts_nothing(self):
        shifts = qk.Schedule([(0, 1), (5, 0), (8, 1)], server=qk.Server(breakdowns=qk.Breakdowns(uptime=4, repair=2)))
        assert spans(run([3], 2, servers=shifts)) == [(3, 9)]


class TestBatchService:
    def test_a_batch_waits_for_its_least(self):
        result = run([0, 2], 1, batch_service=qk.BatchService(least=2))
        assert (spans(result), result.servers[0].busy_time) == ([(2, 3), (2, 3)], 1)

    def test_a_batch_takes_up_to_its_most_for_the_first_ones_time(self):
        result = run([0, 0, 1, 1, 1, 1], [2, 9, 3, 9, 9, 1], batch_service=qk.BatchService(most=3))
        assert column(result, "departure") == [2, 2, 5, 5, 5, 6]

    def test_a_short_batch_goes_at_the_timeout_or_when_nothing_else_can_happen(self):
        assert column(run([0, 1, 9], 1, batch_service=qk.BatchService(least=3, timeout=4)), "start") == [4, 4, 13]
        assert column(run([0, 1], 1, batch_service=qk.BatchService(least=3)), "start") == [1, 1]

    def test_those_who_renege_do_not_make_up_a_batch(self):
        result = run([0, 2, 3], 1, patience=[1, 9, 9], batch_service=qk.BatchService(least=2))
        assert column(result, "start") == [None, 3, 3]

    def test_a_batch_that_is_interrupted_goes_on_together(self):
        server = qk.Server(breakdowns=qk.Breakdowns(uptime=3, repair=1))
        assert spans(run([0, 0], 5, servers=[server], batch_service=qk.BatchService(least=2))) == [(0, 6)] * 2

    def test_a_batch_gathers_at_the_idle_server(self):
        result = run([0, 0, 1], [9, 9, 1], **own_lines(2), batch_service=qk.BatchService(least=2, timeout=1))
        assert spans(result)[2] == (2, 3)

    def test_nobody_is_refused_who_completes_a_batch_at_any_server(self):
        servers = [qk.Server(skills=["a"]), qk.Server()]
        result = run([0, 1], 1, source=[*"ba"], servers=servers, queues=room(1), batch_service=qk.BatchService(least=2))
        assert spans(result) == [(1, 2), (1, 2)]


class TestSharing:
    def test_processor_sharing(self):
        result = run([0, 1, 2], [4, 1, 3], sharing=qk.ProcessorSharing())
        assert column(result, "departure") == [7.5, 3.5, 8]
        assert (result.wait.max, result.utilization) == (0, 1)

    def test_those_beyond_the_limit_wait(self):
        assert spans(run([0, 0, 0], [1, 2, 1], sharing=qk.ProcessorSharing(limit=2))) == [(0, 2), (0, 4), (2, 4)]

    def test_a_newcomer_goes_to_the_least_loaded(self):
        assert column(run([0] * 5, 1, servers=2, sharing=qk.ProcessorSharing()), "server") == [0, 1, 0, 1, 0]

    def test_shared_work_resumes_after_a_break(self):
        shifts = qk.Schedule([(0, 1), (2, 0), (5, 1)], on_shift_end="resume")
        assert column(run([0, 0], [2, 3], servers=shifts, sharing=qk.ProcessorSharing()), "departure") == [7, 8]

    def test_time_slices(self):
        assert spans(run([0, 0, 1], [5, 2, 3], sharing=qk.TimeSlices(2))) == [(0, 10), (2, 4), (4, 9)]

    def test_rounding_costs_no_extra_slice(self):
        assert column(run([0, 0], [0.3, 1], sharing=qk.TimeSlices(0.1)), "departure") == pytest.approx([0.5, 1.3])
