// Telling simulations apart in words.
import { count, duration, number, plural } from "../../lib/format.js";

export function describeSettings({
  transport,
  seconds,
  buffer_packets: buffer,
  failures = [],
  scale_down: scale,
}) {
  return [
    transport?.toUpperCase(),
    duration(seconds),
    buffer && `${count(buffer)}-packet buffers`,
    failures.length > 0 && plural(failures.length, "failure"),
    scale > 1 && `scaled down ${number(scale)}×`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** Chart series for a simulation and its OSPF twin, from `points(result)`. */
export function twinSeries({ simulated, ospf }, points) {
  return [
    ["This solution", simulated],
    ["OSPF", ospf],
  ]
    .filter(([, simulation]) => simulation)
    .map(([name, { result }]) => ({ name, points: points(result) }));
}

/** A value for each time bin, as points in the middle of their bins. */
export const overTime = (values, binSeconds) =>
  values.map((value, bin) => [(bin + 0.5) * binSeconds, value]);
export const timeAxis = (result) => ({ title: "Time (s)", domain: [0, result.settings.seconds] });
