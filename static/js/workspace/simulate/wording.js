// Telling simulations apart in words.
import { count, duration, number } from "../../lib/format.js";

function describeFailure({ link, at_s: failsAt, repaired_s: repairedAt }, names) {
  const until = repairedAt == null ? "" : ` to ${number(repairedAt)} s`;
  return `${names.circuit(link)} down from ${number(failsAt)} s${until}`;
}

/** Every setting that is not at its default is named, so that no two simulations look alike. */
export function describeSettings(settings, defaults, names) {
  const { transport, seconds, buffer_packets: buffer, failures = [], scale_down: scale } = settings;
  const changed = (name, write) =>
    defaults && settings[name] !== defaults[name] && write(number(settings[name]));
  return [
    transport?.toUpperCase(),
    duration(seconds),
    buffer && `${count(buffer)}-packet buffers`,
    settings.queues === "priority" && "priority queues",
    changed("packet_bytes", (bytes) => `${bytes}-byte packets`),
    changed("initial_window", (segments) => `initial window ${segments}`),
    changed("min_rto_ms", (ms) => `least RTO ${ms} ms`),
    changed("socket_buffer_bdp", (times) => `socket buffers ${times}×`),
    changed("seed", () => `seed ${settings.seed}`),
    ...failures.map((failure) => describeFailure(failure, names)),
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
