// Traffic over time, in words. Samples are shown in UTC, so that a team reads the same times.
import { plural } from "./format.js";
import { flowSetName } from "./wording.js";

export const isSeries = (flowSet) => flowSet.sample_count > 0;

export const ownTimeZone = Intl.DateTimeFormat().resolvedOptions().timeZone;

const fromUnix = (unixSeconds) => new Date(unixSeconds * 1000);
const write = (date) => d3.utcFormat(`%Y-%m-%d %H:%M${date.getUTCSeconds() ? ":%S" : ""}`)(date);

export const sampleTime = (unixSeconds) => `${write(fromUnix(unixSeconds))} UTC`;
export const isoTime = (unixSeconds) => fromUnix(unixSeconds).toISOString().replace(".000", "");

export const seriesSpan = ({ first_time: first, last_time: last }) =>
  `${write(new Date(first))} to ${write(new Date(last))} UTC`;

export const seriesText = (flowSet) =>
  `${plural(flowSet.sample_count, "sample")}, ${seriesSpan(flowSet)}`;

/** A flow set as an option of a select. */
export function flowSetOption(flowSet) {
  const name = flowSetName(flowSet);
  return [flowSet.id, isSeries(flowSet) ? `${name} (series of ${seriesText(flowSet)})` : name];
}
