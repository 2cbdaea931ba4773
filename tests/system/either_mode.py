"""What holds in both modes."""

from itertools import islice

from django.conf import settings

from tests.support.main_job import do_main_job
from tests.system.held_runs import assert_cancel_keeps_front, assert_one_result, process_of

ENDLESS = {"algorithm": "era", "population": 40, "generations": 100_000}


def generations(messages):
    for message in messages:
        if message["type"] == "job" and message["progress"].get("generation"):
            assert message["progress"]["front"]
            yield message["progress"]["generation"]


class EitherMode:
    def test_main_job(self, site):
        do_main_job(site.client)

    def test_a_static_file_has_djangos_headers_and_is_revalidated(self, site):
        get, path = site.client.http.get, "/static/js/lib/api.js"
        whole, by_django = get(path), site.client.http.head(path)
        assert whole.content == (settings.ASSET_DIR / path[1:]).read_bytes()
        assert {**whole.headers, "date": ""} == {**by_django.headers, "date": ""}
        assert whole.headers["x-content-type-options"] == "nosniff"
        again = get(path, headers={"If-None-Match": whole.headers["etag"]})
        assert (again.status_code, again.content) == (304, b"")
        assert get(path, headers={"Range": "bytes=2-5"}).content == whole.content[2:6]
        assert get("/static/js/none.js").status_code == 404

    def test_the_front_moves_a_reload_loses_nothing_and_cancel_keeps_it(self, site):
        client = site.client
        run = client.launch(**ENDLESS)
        before = list(islice(generations(client.watch(run)), 3))
        assert before == sorted(set(before))

        messages = client.watch(run)
        after_reload = next(messages)["progress"]
        assert after_reload["generation"] >= before[-1]
        assert after_reload["convergence"][0]["generation"] <= 1

        client.post(f"jobs/{run['id']}/cancel/")
        assert list(messages)[-1]["job"]["status"] == "cancelled"
        site.server.wait_for(lambda: client.get(f"runs/{run['id']}/")["has_result"], "the front")
        report = client.get(f"runs/{run['id']}/front/")["report"]
        assert report["cancelled"]
        assert report["generations"] >= after_reload["generation"]

    def test_short_jobs_pass_long_ones(self, site, gate):
        client = site.client
        long_runs = [gate.hold_run(client), gate.hold_run(client), gate.launch(client)]
        client.wait_for_success(client.launch(algorithm="lp"))
        statuses = [client.get(f"jobs/{run['id']}/")["status"] for run in long_runs]
        assert statuses == ["running", "running", "queued"]
        assert_cancel_keeps_front(client, long_runs[0])

    def test_a_batch_fans_out(self, site):
        client = site.client
        flow_set = client.demo_flow_set()["id"]
        batch = client.post("batches/", flow_sets=[flow_set], algorithms=["lp"], k_values=[1, 2, 5])
        for run in client.get(f"batches/{batch['id']}/")["runs"]:
            client.wait_for_success(run)
        best = [run["front"][-1][0] for run in client.get(f"batches/{batch['id']}/")["runs"]]
        assert best[0] < best[1] <= best[2]

    def test_a_killed_worker_process_is_noticed_by_its_heartbeat(self, site, gate):
        run = gate.hold_run(site.client)
        process_of(run, site)[1].kill()
        gate.open()
        assert_one_result(site.client, run, attempts=2)
