// Waiting and repeating.
import { ApiError } from "./api.js";

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Call `step` until it returns no wait, in milliseconds. A server that is away is tried again. */
export async function repeat(step, retryMs = 3000) {
  for (;;) {
    const wait = await step().catch((error) => {
      if (error instanceof ApiError && (error.status === 0 || error.status >= 500)) return retryMs;
      throw error;
    });
    if (!wait) return;
    await pause(wait);
  }
}

/** A source of abort signals, each of which cancels the one before it. */
export function supersedingSignals() {
  let controller;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}
