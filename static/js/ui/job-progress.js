// A job's progress bar, time left and cancel button.
import { post } from "../lib/api.js";
import { button, h } from "../lib/dom.js";
import { capitalised, duration } from "../lib/format.js";
import { isActive, watchJob } from "../lib/jobs.js";
import { canManage } from "../lib/session.js";
import { badge, notice } from "./displays.js";

const TONES = { running: "accent", succeeded: "good", failed: "bad", cancelled: "warn" };

export function statusBadge({ status, fraction }) {
  return badge(
    status === "running" ? `Running, ${Math.floor(fraction * 100)}%` : capitalised(status),
    TONES[status],
  );
}

/** No finer than an estimate deserves, which also keeps it from flickering. */
function timeLeft(seconds) {
  if (seconds < 5) return "a few seconds left";
  const step = seconds < 30 ? 5 : seconds < 100 ? 10 : seconds < 1200 ? 60 : 300;
  return `about ${duration(Math.round(seconds / step) * step)} left`;
}

function describe(job, progress) {
  if (job.cancel_requested) return "Stopping…";
  if (job.status === "queued") return "Waiting for a worker…";
  return [
    capitalised(job.stage || "starting"),
    progress?.generation != null && `generation ${progress.generation}`,
    job.seconds_left != null && timeLeft(job.seconds_left),
    job.attempt > 1 && `attempt ${job.attempt}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Show the job's progress in `container` until it ends, and resolve with the ended job. */
export async function followJob(container, job, { label, signal, onProgress }) {
  if (!isActive(job)) return job;
  const state = h("span", { class: "hint" }, describe(job));
  const bar = h("progress", { max: 1, value: job.fraction, "aria-label": label });
  const cancel =
    canManage(job) && button("Cancel", () => post(`jobs/${job.id}/cancel/`), { class: "small" });
  const element = h(
    "div",
    { class: "job" },
    h("div", null, h("strong", null, label), " ", state),
    cancel,
    bar,
  );
  container.append(element);
  const onState = ({ connected, job: current, progress }) => {
    state.textContent = connected ? describe(current, progress) : "Connection lost; reconnecting…";
    if (!connected) return;
    bar.value = current.fraction;
    if (progress) onProgress?.(progress);
  };
  try {
    return { ...job, ...(await watchJob(job.id, onState, signal)) };
  } finally {
    element.remove();
  }
}

/** Follow a job, and resolve with whether it has a result. If not, `container` says why. */
export async function awaitResult(container, job, options) {
  const ended = await followJob(container, job, options);
  if (!ended.has_result) {
    container.append(
      ended.error ? notice(ended.error, "bad") : notice(`${options.label}: cancelled.`),
    );
  }
  return ended.has_result;
}
