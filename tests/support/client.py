"""A user of a running server, over HTTP and websockets."""

import json

import httpx
from websockets.sync.client import connect

from tests.support.processes import wait_until

FINAL = ("succeeded", "failed", "cancelled")


class Client:
    def __init__(self, url):
        self.url = url
        # No kept-alive connection, which would be dead after the server restarts.
        limits = httpx.Limits(max_keepalive_connections=0)
        self.http = httpx.Client(base_url=url, timeout=120, trust_env=False, limits=limits)

    def submit_form(self, path, **fields):
        self.http.get(path).raise_for_status()
        fields["csrfmiddlewaretoken"] = self.http.cookies["csrftoken"]
        response = self.http.post(path, data=fields)
        assert response.status_code == 302, response.text
        return self

    def log_in(self, username, password):
        return self.submit_form("/login/", username=username, password=password)

    def request(self, method, route, body=None, **form):
        headers = {"X-CSRFToken": self.http.cookies.get("csrftoken", "")}
        return self.http.request(method, f"/api/v1/{route}", json=body, headers=headers, **form)

    def call(self, method, route, body=None, **form):
        response = self.request(method, route, body, **form)
        assert response.is_success, f"{method} {route}: {response.status_code} {response.text}"
        return response.json() if response.content else None

    def get(self, route):
        return self.call("GET", route)

    def post(self, route, **body):
        return self.call("POST", route, body)

    def upload(self, route, path, **fields):
        return self.call("POST", route, data=fields, files={"file": (path.name, path.read_bytes())})

    def demo_flow_sets(self):
        """The congested one, then the one that fits. The week is not among them."""
        listed = self.get("flow-sets/?limit=1000")["results"]
        return [each for each in listed if each["is_demo"] and not each["sample_count"]]

    def demo_flow_set(self):
        return self.demo_flow_sets()[0]

    def launch(self, flow_set=None, **settings):
        return self.post(
            "runs/", flow_set=flow_set or self.demo_flow_set()["id"], settings=settings
        )

    def wait_for_job(self, job, condition=lambda job: job["status"] in FINAL):
        state = None

        def look():
            nonlocal state
            state = self.get(f"jobs/{job['id']}/")
            assert condition(state) or state["status"] not in FINAL, state
            return state if condition(state) else None

        try:
            return wait_until(look, f"job {job['id']}")
        except TimeoutError as error:
            shown = {name: state[name] for name in ("status", "stage", "attempt", "started_at")}
            error.add_note(f"It is {shown}; the slots are {self.get('status/')['workers']}.")
            raise

    def wait_for_success(self, job):
        return self.wait_for_job(job, lambda job: job["status"] == "succeeded")

    def socket_options(self, job_id):
        cookie = "; ".join(f"{name}={value}" for name, value in self.http.cookies.items())
        return {
            "uri": f"{self.url.replace('http', 'ws', 1)}/ws/jobs/{job_id}/",
            "origin": self.url,
            "additional_headers": {"Cookie": cookie},
            "proxy": None,
        }

    def watch(self, job):
        """Yield the job's websocket messages until the server closes the socket."""
        with connect(**self.socket_options(job["id"])) as socket:
            yield from map(json.loads, socket)
