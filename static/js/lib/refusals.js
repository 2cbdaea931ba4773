// A refusal in the operator's words. The API names its own fields, as in "settings: k: expected…",
// and a page names them as its forms do.
import { capitalised } from "./format.js";

// For where no form has the field. Any other name is spelt out, without its unit.
const LABELS = {
  added_flows: "New flow",
  added_links: "New link",
  added_nodes: "New node",
  at_most_churn_mbps: "Traffic moved",
  at_most_new_routes: "New routes",
  at_s: "Time of the failure",
  demand_mbps: "Demand",
  demand_scale: "Factor on the demand",
  igp_cost: "IGP cost",
  k: "Paths for each flow",
  max_delay_ms: "Limit on delay",
  min_share: "Guaranteed share",
  normal_utilisation: "Normal ceiling",
  packet_bytes: "Packet size",
  path_algorithm: "Path algorithm",
  set_aside: "Exempt links",
  target_utilisation: "No link above",
};
// These only say where in a request the fault is. The sentence is whole without them.
const UNSPOKEN = new Set([
  ...["add", "changes", "edits", "end", "failure", "failures", "flows", "id", "index", "link"],
  ...["links", "non_field_errors", "scenario", "settings", "since"],
]);
const REWORDED = [
  [/^This field (is required|may not be (null|blank))\.$/, "Fill this in."],
  [/^This list may not be empty\.$/, "Choose at least one."],
  [
    /^Ensure this (?:value|field) (is|has) /,
    (_, verb) => `It must ${verb === "is" ? "be" : "have"} `,
  ],
  [/^A valid integer is required\.$/, "Give a whole number."],
  [/^A valid number is required\.$/, "Give a number."],
  [/^Invalid pk .* does not exist\.$/, "That one is not there. It may have been deleted."],
  [/, (not None|got `null`)$/, ", but it is empty"],
];
// A file's name has an extension, so it is no such place.
const PLACE = /^([a-z][a-z0-9_]*)(?:\[\d+\](?:\.\w+)?)*: /;
const OF_ONE_ITEM = /^(flow|link|node) \S+: /;
const QUOTED_OR_NAME = /“[^”]*”|'[^']*'|\b[a-z]+(?:_[a-z]+)+\b/g;
const LOGGED_IN_AGAIN = "You have logged in again since this page was opened. Reload it.";

const speltOut = (name) => capitalised(name.replace(/_(mbps|gbps|ms|s)$/, "").replaceAll("_", " "));

/** The [names, cause] of a problem. `paths` are those that the server says it may begin with. */
function parsed(problem, paths) {
  const path = paths.find((each) => problem.startsWith(`${each}: `));
  const names = path ? path.split(".").filter((name) => !/^\d+$/.test(name)) : [];
  let cause = path ? problem.slice(path.length + 2) : problem;
  for (let found; (found = cause.match(PLACE)); cause = cause.slice(found[0].length))
    names.push(found[1]);
  return [names, cause];
}

function worded(problem, paths, labelOnForm) {
  const [names, raw] = parsed(problem, paths);
  if (!names.length && !OF_ONE_ITEM.test(raw)) return problem;
  const known = (name) => labelOnForm(name) || (Object.hasOwn(LABELS, name) && LABELS[name]);
  const cause = REWORDED.reduce((text, [from, to]) => text.replace(from, to), raw).replace(
    QUOTED_OR_NAME,
    (name) => (known(name) ? `“${known(name)}”` : name),
  );
  const name = names.findLast((each) => labelOnForm(each) || !UNSPOKEN.has(each));
  const text = name ? `${known(name) || speltOut(name)}: ${cause}` : capitalised(cause);
  return /[.?]$/.test(text) ? text : `${text}.`;
}

/** The label of a form's field, by the field's name. */
export const labelsOn = (form) => (name) =>
  form.elements.namedItem(name)?.labels?.[0]?.firstChild.textContent.trim();

/** Each problem of the API's answer on a line of its own; undefined if it has none. */
export function refusalText({ detail, problems = [], fields = {} }, labelOnForm = () => "") {
  if (detail?.startsWith("CSRF Failed: CSRF token")) return LOGGED_IN_AGAIN;
  const lines = problems.length > 1 ? problems : detail && [detail];
  return lines?.map((line) => worded(line, Object.keys(fields), labelOnForm)).join("\n");
}
