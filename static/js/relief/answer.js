// What leads Relieve's page: the answer, and the figures that every remedy is held against.
import { loadTone } from "../assessment/tiles.js";
import { h } from "../lib/dom.js";
import { percent, percentFloor, plural, rate } from "../lib/format.js";
import { isOver } from "../lib/threshold.js";
import { assessmentHref } from "../lib/wording.js";
import { tile } from "../ui/displays.js";

const line = (text) => text && h("span", { class: "line" }, text);

function lostTile({ today }, href) {
  const { unreachable_mbps: always, cut_off_mbps: underFailure } = today;
  return (
    (always > 0 || underFailure > 0) && {
      label: always > 0 ? "No path" : "Cut off by a failure",
      value: rate(always || underFailure),
      detail: "With any of these remedies too",
      tone: always > 0 ? "bad" : "warn",
      href: href(),
    }
  );
}

function floorTile({ floor, isWorking }, threshold) {
  const label = "Floor for any routing";
  if (floor == null)
    return { label, value: "–", detail: isWorking ? "Being worked out" : "None was proven" };
  const isOutOfReach = isOver(floor, threshold);
  return {
    label,
    value: percentFloor(floor),
    detail: isOutOfReach ? "Proven: only capacity gets under it" : "Proven: no routing does better",
    tone: isOutOfReach && "bad",
  };
}

export function todayTiles(comparison, { assessment, threshold }, link) {
  const { today, link_name: linkName, failures_tried: tried } = comparison;
  const href = (query) => assessmentHref(assessment, { threshold, ...query });
  const tiles = [
    lostTile(comparison, href),
    {
      label: "Busiest link, before",
      value: percent(today.max_utilisation),
      detail: [
        today.busiest_link_name,
        line(today.failure_name && `With ${today.failure_name} down`),
      ],
      tone: loadTone(today.max_utilisation, threshold),
      href: href({ link: today.busiest_link }),
    },
    linkName &&
      link !== today.busiest_link && {
        label: "The link you came from",
        value: percent(today.link_utilisation),
        detail: linkName,
        tone: loadTone(today.link_utilisation, threshold),
        href: href({ link }),
      },
    {
      label: "Threshold",
      value: percent(threshold),
      detail: [
        `${plural(today.links_over, "link")} over it`,
        line(tried ? `Failures tried: ${tried}` : "No failure was tried"),
      ],
    },
    floorTile(comparison, threshold),
  ];
  return tiles.filter(Boolean).map(tile);
}
