// The figures at the head of an export to routers. Without a `rollout` they are on their way.
import { count, percent, plural } from "../../lib/format.js";

export function policyTiles(rollout) {
  const figure = (name) => (rollout ? count(rollout[name]) : "…");
  const nothing = rollout?.starts_in_place ? "the policies in place" : "no policies";
  const since = rollout && `From ${rollout.since_name ?? nothing}`;
  return [
    {
      label: "Busiest link",
      value: rollout ? percent(rollout.max_utilisation) : "…",
      detail: "As written, on today’s network",
    },
    {
      label: "Policies",
      value: figure("policies"),
      detail: rollout && `At ${plural(rollout.head_ends, "head-end")}`,
    },
    { label: "Most labels", value: figure("most_labels") },
    ...["Added", "Changed", "Removed"].map((label) => ({
      label,
      value: figure(label.toLowerCase()),
      detail: since,
    })),
  ];
}

export function metricTiles(rollout) {
  const order = rollout?.metrics;
  const share = (label, value) => ({
    label,
    value: order ? percent(value) : "…",
    detail: "Busiest link, on today’s network",
  });
  return [
    {
      label: "Metrics",
      value: order ? count(order.steps.length) : "…",
      detail: "One for each circuit",
    },
    share("Before", order?.start_utilisation),
    share("Worst step", order?.worst_utilisation),
    share("After", order?.steps.at(-1)?.busiest_utilisation ?? order?.start_utilisation),
  ];
}
