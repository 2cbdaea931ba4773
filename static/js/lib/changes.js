// Keeping a page up to date. One websocket says when its lists have changed, so none is polled.
import { keepOpen } from "./socket.js";
import { pause, repeat } from "./timing.js";

// However fast things change, a list is fetched no more often than this.
const REST_MS = 2000;
// The first fetch waits for the socket, so that no change falls between the two; but not for long.
const PATIENCE_MS = 1500;

const listeners = new Set();
let latest, isOpen;

function hear(message) {
  latest = message;
  for (const listener of listeners) listener();
}

/** With no word from the server, anything may have changed. */
const assumeChange = () =>
  hear({ records: Symbol(), jobs: Symbol(), risk: Symbol(), counters: Symbol(), running: {} });

function listen(listener) {
  listeners.add(listener);
  if (isOpen) return;
  isOpen = true;
  keepOpen("changes/", { onMessage: hear, beforeRetry: assumeChange });
  setTimeout(() => latest ?? assumeChange(), PATIENCE_MS);
  document.addEventListener("visibilitychange", () => latest && hear(latest));
}

/**
 * Call `load` now and after each change: of "records", which is whatever a user has done, or of
 * "jobs", which adds their starts and ends. A hidden tab catches up when it is shown.
 * Returns a function that stops it.
 */
export function onChange(topic, load) {
  let loaded, isBusy;
  async function catchUp() {
    const isWanted = listeners.has(catchUp) && !(loaded && document.hidden);
    if (isBusy || !isWanted || !latest || latest[topic] === loaded) return;
    [isBusy, loaded] = [true, latest[topic]];
    try {
      await repeat(() => load().then(() => 0));
      await pause(REST_MS);
    } finally {
      isBusy = false;
    }
    catchUp();
  }
  listen(catchUp);
  catchUp();
  return () => listeners.delete(catchUp);
}

/** Keep the `fraction` of each running job among `jobs()` current, and `redraw` when one moves. */
export function onProgress(jobs, redraw) {
  listen(() => {
    const now = (job) => (job.status === "running" && latest.running[job.id]) || job.fraction;
    const moved = jobs().filter((job) => now(job) !== job.fraction);
    for (const job of moved) job.fraction = now(job);
    if (moved.length) redraw();
  });
}
