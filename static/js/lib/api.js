// The REST API, with the session's cookie. A refusal is thrown as an ApiError.
import { saveFile } from "./download.js";
import { refusalText } from "./refusals.js";

const BASE = "/api/v1/";
const LARGEST_PAGE = 1000;

export class ApiError extends Error {
  /** `status` is 0 when the server could not be reached. */
  constructor(message, status, body = {}) {
    super(message);
    Object.assign(this, { status, body });
  }
}

export function goToLogin() {
  location.assign(`/login/?${new URLSearchParams({ next: location.pathname + location.search })}`);
}

async function send(method, path, { body, query, signal } = {}) {
  const isJson = body !== undefined && !(body instanceof FormData);
  const headers = { "X-CSRFToken": document.querySelector("[name=csrfmiddlewaretoken]").value };
  if (isJson) headers["Content-Type"] = "application/json";
  const address = BASE + path + (query ? `?${new URLSearchParams(query)}` : "");
  const response = await fetch(address, {
    method,
    headers,
    signal,
    body: isJson ? JSON.stringify(body) : body,
  }).catch(() => {
    signal?.throwIfAborted();
    throw new ApiError("The server cannot be reached. Check the connection and try again.", 0);
  });
  if (response.ok) return response;
  if (response.status === 401) goToLogin();
  const refusal = await response.json().catch(() => ({}));
  throw new ApiError(
    refusalText(refusal) ?? `The server could not do this (HTTP status ${response.status}).`,
    response.status,
    refusal,
  );
}

async function json(method, path, options) {
  const response = await send(method, path, options);
  const data = response.status === 204 ? null : await response.json();
  options.signal?.throwIfAborted();
  return data;
}

export const get = (path, query, signal) => json("GET", path, { query, signal });
export const post = (path, body = {}, signal) => json("POST", path, { body, signal });
export const put = (path, body) => json("PUT", path, { body });
export const patch = (path, body) => json("PATCH", path, { body });
export const remove = (path, query) => json("DELETE", path, { query });

/** Resolve with null where the server has no such thing. */
export const unlessGone = (request) =>
  request.catch((error) => {
    if (error.status !== 404) throw error;
    return null;
  });

/** A refusal with one of these statuses is an answer to be shown, and becomes {problem}. */
export const orProblem = (request, statuses) =>
  request.catch((error) => {
    if (!(error instanceof ApiError && statuses.includes(error.status))) throw error;
    return { problem: error.message };
  });

/** Every item of a paged list, or the first `most`. */
export async function list(path, query, signal, most = Infinity) {
  const items = [];
  for (let more = true; more && items.length < most;) {
    const limit = Math.min(LARGEST_PAGE, most - items.length);
    const page = await get(path, { ...query, limit, offset: items.length }, signal);
    items.push(...page.results);
    more = page.results.length > 0 && items.length < page.count;
  }
  return items;
}

/** Unlike a plain link, this leaves the page in place when the server refuses. */
export async function download(path, query) {
  const response = await send("GET", path, { query });
  const disposition = response.headers.get("Content-Disposition") ?? "";
  const [, encoded, plain] =
    disposition.match(/filename\*=utf-8''([^;]+)|filename="([^"]+)"/i) ?? [];
  saveFile(encoded ? decodeURIComponent(encoded) : (plain ?? "download"), await response.blob());
}
