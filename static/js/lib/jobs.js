// Following a job over its websocket. Each message is the whole state, so none is ever missed.
import { ApiError, get, goToLogin } from "./api.js";

const SILENCE_MS = 15_000;
const [FIRST_RETRY_MS, LONGEST_RETRY_MS] = [400, 5000];
const [LOGGED_OUT, NO_SUCH_JOB] = [4401, 4404];

export const isActive = (job) => job.status === "queued" || job.status === "running";

/** Resolves with the job once it has ended. `onState` hears {job, progress} and {connected}. */
export function watchJob(id, onState, signal) {
  return new Promise((resolve, reject) => {
    let socket, timer;
    let retryMs = FIRST_RETRY_MS;

    function hangUp() {
      clearTimeout(timer);
      socket.onmessage = socket.onclose = null;
      // Closing a socket that is still connecting would be logged as an error.
      if (socket.readyState === WebSocket.CONNECTING)
        socket.onopen = ({ target }) => target.close();
      else socket.close();
    }

    function onClose({ code }) {
      hangUp();
      if (code === LOGGED_OUT) return goToLogin();
      if (code === NO_SUCH_JOB) return reject(new ApiError("This job has been deleted.", 404));
      onState({ connected: false });
      timer = setTimeout(reconnect, retryMs * (0.5 + Math.random()));
      retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
    }

    function onMessage({ data }) {
      expectMessage();
      retryMs = FIRST_RETRY_MS;
      const { job, progress } = JSON.parse(data);
      if (job) report(job, progress);
    }

    function report(job, progress) {
      onState({ connected: true, job, progress });
      if (isActive(job)) return;
      hangUp();
      resolve(job);
    }

    function expectMessage() {
      clearTimeout(timer);
      timer = setTimeout(() => onClose({}), SILENCE_MS);
    }

    function connect() {
      socket = new WebSocket(`${location.origin.replace(/^http/, "ws")}/ws/jobs/${id}/`);
      Object.assign(socket, { onmessage: onMessage, onclose: onClose });
      expectMessage();
    }

    // Asking over HTTP first keeps the page moving behind a proxy that refuses websockets.
    async function reconnect() {
      const job = await get(`jobs/${id}/`).catch(() => null);
      if (signal?.aborted) return;
      if (job) report(job, job.progress);
      if (!job || isActive(job)) connect();
    }

    signal?.throwIfAborted();
    connect();
    signal?.addEventListener("abort", () => {
      hangUp();
      reject(signal.reason);
    });
  });
}
