"""Variants through new versions of their topology."""

import pytest

from operator_ui.models import Variant
from tests.operator_ui.api.test_routers import AMBER_COBALT, CUT, ISIS, flow_set, imported, upload
from tests.operator_ui.helpers import Api

HEAD = "from,to,capacity,delay_ms\n"
AB, AC, CB = "A,B,100G,1\n", "A,C,100G,2\n", "C,B,100G,2\n"


@pytest.fixture
def admin(api, administrator):
    return Api(administrator)


def saved(api, route, **edits):
    topology = api.get(route)
    body = {"topology": topology["id"], "version": topology["version"], "edits": edits}
    return api.post("variants/", name="Plan", **body)["id"]


def test_a_variant_survives_imports_and_its_results_say_what_they_leave_out(api, admin):
    route = imported(admin, HEAD + AB + AC + CB)
    flows = flow_set(api, route, ("A", "B", 50_000))
    variant = saved(api, route, links={"0": {"capacity_mbps": 200_000}})
    asked = {"flow_set": flows, "variant": variant, "protect": []}
    result = f"assessments/{api.finish('assessments/', **asked)['id']}/result/"
    before = api.get(result)

    upload(admin, f"{route}sids/", nodes="id,sid_index\nA,1\n")
    assert (api.get(route)["version"], api.get(result)) == (2, before)

    upload(admin, f"{route}versions/", file=HEAD + CB + AC.replace("100G", "10G") + AB)
    now = api.get(f"variants/{variant}/")
    assert (now["stale"], now["version"], now["revision"], now["conflicts"]) == (False, 3, 1, [])
    links = api.get(f"variants/{variant}/network/")["links"]
    mbps = {link["source"] + link["target"]: link["capacity_mbps"] for link in links}
    assert (mbps["AB"], mbps["AC"], mbps["CB"]) == (200_000, 10_000, 100_000)
    after = api.get(result)
    assert after["links"] == before["links"]
    assert "A → C: capacity from 100,000 Mbps to 10,000 Mbps" in " ".join(after["cautions"])
    assert admin.post(f"variants/{variant}/promote/", revision=1)["version"] == 3


def test_a_variant_is_stale_while_its_link_is_down(api, admin):
    route = imported(admin)
    variant = f"variants/{saved(api, route, links={AMBER_COBALT: {'members': 2}})}/"
    why = "The link amber → cobalt, which it edits, has gone."
    tried = upload(admin, f"{route}versions/", file=CUT, dry_run=True)
    assert f"The variant “Plan” would need mending. {why}" in tried["warnings"]
    assert not api.get(variant)["stale"]

    upload(admin, f"{route}versions/", file=CUT)
    (conflict,) = api.get(variant)["conflicts"]
    assert (conflict["text"], conflict["part"], conflict["link"]) == (why, "links", AMBER_COBALT)
    assert why in api.refusal("get", f"{variant}network/", status=409)

    upload(admin, f"{route}versions/", file=ISIS)
    assert (api.get(variant)["stale"], api.get(variant)["conflicts"]) == (False, [])


def test_one_that_an_earlier_release_left_stale_waits_to_be_saved(api, admin):
    route = imported(admin, HEAD + AB + AC)
    variant = saved(api, route, removed_links=["0"])
    upload(admin, f"{route}versions/", file=HEAD + AB + AC + CB)
    Variant.objects.update(version=1)
    upload(admin, f"{route}versions/", file=HEAD + AB + CB)
    seen = api.get(f"variants/{variant}/")
    assert (seen["stale"], seen["version"]) == (True, 1)
    again = {"name": "Plan", "edits": seen["edits"], "version": 3, "revision": 1}
    assert not api.call("put", f"variants/{variant}/", again)["stale"]


def test_new_members_outdate_only_the_results_that_fail_them(api, admin):
    route = imported(admin, HEAD + AB.replace("100G", "4x100G") + AC + CB)
    flows = flow_set(api, route, ("A", "B", 310_000))
    jobs = [api.finish("assessments/", flow_set=flows, protect=[k]) for k in ("members", "links")]
    upload(admin, f"{route}versions/", links="from,to,members\nA,B,2\n")
    members, links = (api.get(f"assessments/{job['id']}/result/") for job in jobs)
    assert members["max_utilisation"] == pytest.approx(310 / 300)
    assert "members from 4 to 2" in " ".join(members["cautions"])
    assert "has changed" not in " ".join(links["cautions"])


def test_a_posted_network_has_its_members_both_ways(api, admin):
    network = api.get(f"{imported(admin, HEAD + AB)}network/")
    network["links"][1]["members"] = 4
    topology = admin.post("topologies/", name="Posted", network=network)["id"]
    assert [x["members"] for x in api.get(f"topologies/{topology}/network/")["links"]] == [4, 4]
