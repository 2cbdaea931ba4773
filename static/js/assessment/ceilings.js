// What the counters prove of an assessment of estimated traffic: the most that links can carry.
import { h } from "../lib/dom.js";
import { percent } from "../lib/format.js";
import { isOver } from "../lib/threshold.js";
import * as column from "../ui/columns.js";
import { hint } from "../ui/displays.js";

const LOOSE = "The true limit may be well below that.";

/** It rounds up, so that it stays true as written. */
export const ceilingText = (share) =>
  share == null ? "None" : percent(Math.ceil(share * 1e3 - 1e-6) / 1e3);

/** For figures of single flows, which are the least sure part of an estimate. */
export const pairsCaution = ({ isEstimated }) =>
  isEstimated && hint("Single pairs are estimated far less well than the links’ loads.");

export function ceilingTile({ findings, threshold }) {
  const { ceilings } = findings.result;
  if (!ceilings) return null;
  const { worst } = ceilings;
  const lacking = ceilings.unfit_samples > 0 ? "No traffic fits the counters" : "Nothing is proven";
  return {
    label: findings.hasFailures ? "Ceiling under failure" : "Ceiling",
    value: ceilingText(worst?.utilisation),
    detail: worst ? `${findings.linkName(worst.link)}: the most that the counters allow` : lacking,
    tone: (!worst || isOver(worst.utilisation, threshold)) && "warn",
  };
}

export const ceilingColumn = ({ hasCeilings }) =>
  hasCeilings &&
  column.share("Ceiling", ({ ceiling }) => ceiling.worst, {
    cell: ({ ceiling: { worst, is_tight: isTight } }) =>
      h(
        "span",
        isTight || worst == null ? null : { class: "muted", title: LOOSE },
        ceilingText(worst),
      ),
  });

export function ceilingHint({ result }, { ceiling }) {
  if (!ceiling) return null;
  if (ceiling.worst == null) return hint("The counters set no limit to some of its traffic.");
  const noise = percent(result.ceilings.noise);
  return hint(
    `No traffic that fits the counters, each up to ${noise} off, takes it past its ceiling. `,
    ceiling.is_tight ? "Some comes within 1% of it." : LOOSE,
  );
}
