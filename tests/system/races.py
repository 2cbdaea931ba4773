"""Decisions that several people make at the same moment."""

from functools import partial

import pytest

from routing_engine.model.records import topology_to_record
from tests.operator_ui.triangle import NETWORK
from tests.support.processes import at_once

RACERS, ROUNDS = 6, 3


def statuses_of(client, requests):
    calls = (partial(client.request, "POST", route, body) for route, body in requests)
    return [response.status_code for response in at_once(*calls)]


def approved(client, topology):
    listed = client.get(f"solutions/?approved=true&topology={topology}")["results"]
    return [solution["id"] for solution in listed]


def audited(client, action):
    return client.get(f"audit/?action={action}")["count"]


class Races:
    @pytest.fixture(scope="class")
    @staticmethod
    def rivals(site):
        """A topology, and solutions on it: one for each racer, and one to spare."""
        client = site.client
        run = client.launch(algorithm="era", population=40, generations=100)
        client.wait_for_success(run)
        solutions = [each["id"] for each in client.get(f"runs/{run['id']}/front/")["solutions"]]
        assert len(solutions) > RACERS
        return run["topology"], solutions[: RACERS + 1]

    def test_of_approvals_that_saw_the_same_one_is_taken(self, site, rivals):
        client, (topology, solutions) = site.client, rivals
        for _ in range(ROUNDS):
            (seen,) = approved(client, topology) or ["none"]
            racing = [each for each in solutions if each != seen][:RACERS]
            before = audited(client, "solution.approved")
            routes = [(f"solutions/{each}/approval/?seen={seen}", {}) for each in racing]
            statuses = statuses_of(client, routes)
            assert sorted(statuses) == [200] + [409] * (RACERS - 1)
            assert approved(client, topology) == [racing[statuses.index(200)]]
            assert audited(client, "solution.approved") == before + 1

    def test_blind_approvals_replace_each_other_in_turn(self, site, rivals):
        client, (topology, solutions) = site.client, rivals
        for _ in range(ROUNDS):
            (earlier,) = approved(client, topology) or [None]
            racing = [each for each in solutions if each != earlier][:RACERS]
            routes = [(f"solutions/{each}/approval/", {}) for each in racing]
            assert statuses_of(client, routes) == [200] * RACERS
            entries = client.get(f"audit/?action=solution.approved&limit={RACERS}")["results"][::-1]
            first, *replaced = [entry["details"]["replaces"] for entry in entries]
            (standing,) = approved(client, topology)
            assert (first, sorted([*replaced, standing])) == (earlier, sorted(racing))

    def test_flows_that_are_added_and_ended_together_are_none_of_them_lost(self, site):
        """Each racer's request is sent twice, as after a timeout."""
        client, ends = site.client, {"source": "A", "target": "B", "demand_mbps": 1}
        topology = client.post("topologies/", network=topology_to_record(NETWORK))["id"]
        old = [ends | {"id": f"old {racer}"} for racer in range(RACERS)]
        route = f"flow-sets/{client.post('flow-sets/', topology=topology, flows=old)['id']}/flows/"
        swaps = [{"end": [f"old {n}"], "add": [ends | {"id": f"new {n}"}]} for n in range(RACERS)]
        answers = at_once(*(partial(client.request, "PATCH", route, each) for each in swaps * 2))
        assert sorted(answer.status_code for answer in answers) == [200] * RACERS + [400] * RACERS
        stored = sorted(flow["id"] for flow in client.get(route)["flows"])
        assert stored == [f"new {racer}" for racer in range(RACERS)]

    def test_of_variants_made_current_together_one_is(self, site):
        """Each is asked for twice, as by a double click."""
        client = site.client
        topology = client.post("topologies/", network=topology_to_record(NETWORK))["id"]
        for version in range(1, ROUNDS + 1):
            sizes_mbps = [100 * version + place for place in range(RACERS // 2)]
            saved = partial(client.post, "variants/", topology=topology, version=version)
            variants = [
                saved(name=f"{mbps} Mbps", edits={"links": {"AB": {"capacity_mbps": mbps}}})
                for mbps in sizes_mbps
            ]
            requests = [
                (f"variants/{each['id']}/promote/", {"revision": each["revision"]})
                for each in variants * 2
            ]
            statuses = statuses_of(client, requests)
            assert sorted(statuses) == [200] + [409] * (RACERS - 1)
            winner = statuses.index(200) % len(variants)
            assert client.get(f"topologies/{topology}/")["version"] == version + 1
            links = client.get(f"topologies/{topology}/network/")["links"]
            assert links[0]["capacity_mbps"] == sizes_mbps[winner]
            promoted = [client.get(f"variants/{each['id']}/")["promoted_at"] for each in variants]
            assert [place for place, at in enumerate(promoted) if at] == [winner]
