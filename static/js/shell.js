// What every dashboard page does: mark its place, report refusals, and watch the service.
import { ApiError, get } from "./lib/api.js";
import { byId } from "./lib/dom.js";
import { repeat } from "./lib/timing.js";
import { toastFailure } from "./ui/toast.js";

const STATUS_EVERY_MS = 5000;
const NO_WORKER = "No worker is running. Jobs are kept, and start as soon as one is back.";
const NO_SERVER =
  "The server cannot be reached, so this page may be out of date. It reconnects by itself.";

addEventListener("unhandledrejection", (event) => {
  const { reason } = event;
  if (reason instanceof ApiError) toastFailure(reason.message);
  if (reason instanceof ApiError || reason?.name === "AbortError") event.preventDefault();
});

// Assess opens a dialog or a choice, and is no page of its own.
for (const link of document.querySelectorAll(".top-bar nav a:not(#go-assess)")) {
  if (link.pathname === location.pathname) link.ariaCurrent = "page";
}

for (const menu of document.querySelectorAll("details.menu")) {
  const summary = menu.querySelector("summary");
  addEventListener("click", ({ target }) => summary.contains(target) || (menu.open = false));
  menu.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    menu.open = false;
    summary.focus();
  });
}

repeat(async () => {
  const status = await get("status/").catch(() => null);
  const problem = status ? (status.workers_alive ? "" : NO_WORKER) : NO_SERVER;
  if (byId("service-notice").textContent !== problem) byId("service-notice").textContent = problem;
  const busy = ["running", "queued"].filter((state) => status?.jobs[state]);
  byId("queue").textContent = busy.map((state) => `${status.jobs[state]} ${state}`).join(", ");
  byId("queue").hidden = !busy.length;
  return STATUS_EVERY_MS;
});
