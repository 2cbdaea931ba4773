// The window of the Assess dialog: two times on the clocks of a time zone.
import { byId, setOptions } from "../lib/dom.js";
import { isSeries, ownTimeZone, seriesSpan } from "../lib/series.js";

/** As a field of date and time holds it. Swedish is written in ISO order. */
function onClocks(instant, timeZone) {
  if (instant == null) return "";
  const text = new Date(instant).toLocaleString("sv-SE", { timeZone });
  return text.replace(" ", "T").replace(/:00$/, "");
}

/** `from` and `until` are anything that `Date` takes. With neither, the whole series counts. */
export function writeWindow(form, { from, until, timeZone = ownTimeZone } = {}) {
  const { from_time: start, until_time: end, time_zone: zone } = form.elements;
  const zones = new Set(["UTC", ...d3.sort([timeZone, ...Intl.supportedValuesOf("timeZone")])]);
  setOptions(
    zone,
    [...zones].map((name) => [name, name.replaceAll("_", " ")]),
    timeZone,
  );
  for (const [field, instant] of [
    [start, from],
    [end, until],
  ]) {
    const text = onClocks(instant, timeZone);
    field.step = text.length > "2026-01-31T22:00".length ? 1 : 60;
    field.value = text;
  }
}

/** Only a series has a window. A disabled one can hold up no form with half a time. */
export function offerWindow(flowSet) {
  const isOffered = Boolean(flowSet) && isSeries(flowSet);
  byId("assess-window").hidden = byId("assess-window").disabled = !isOffered;
  if (isOffered) byId("assess-span").textContent = seriesSpan(flowSet);
}

/** Its part of the request. */
export function readWindow({ from_time, until_time, time_zone }) {
  const isGiven = !byId("assess-window").disabled && (from_time || until_time);
  return isGiven ? { from_time, until_time, time_zone } : {};
}
