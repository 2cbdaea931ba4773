// The progress of a worker that reads an import. The same address then shows what came of it.
import { byId } from "../lib/dom.js";
import { watchJob } from "../lib/jobs.js";

const bar = byId("reading");

await watchJob(bar.dataset.job, ({ connected, job }) => {
  byId("stage").textContent = connected
    ? job.stage || "Waiting for a worker…"
    : "Connection lost; reconnecting…";
  if (connected) bar.value = job.fraction;
});
location.reload();
