// Numbers, units and times as an operator reads them.

const MISSING = "–";
const RATE_UNITS = [
  ["Tbps", 1e6],
  ["Gbps", 1e3],
  ["Mbps", 1],
  ["kbps", 1e-3],
];

const grouped = new Intl.NumberFormat("en");
const digits = (count) => new Intl.NumberFormat("en", { maximumSignificantDigits: count });
const [threeDigits, fourDigits] = [digits(3), digits(4)];
const dateAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const orMissing = (write) => (value) => (Number.isFinite(value) ? write(value) : MISSING);

/** The [name, size in Mbps] of the unit that suits a rate. */
export function rateUnit(mbps) {
  return RATE_UNITS.find(([, size]) => Math.abs(mbps) >= size * 0.99995) ?? RATE_UNITS[2];
}

export const rate = orMissing((mbps) => {
  const [unit, size] = rateUnit(mbps);
  return `${fourDigits.format(Math.abs(mbps) < 1e-6 ? 0 : mbps / size)} ${unit}`;
});

export const delay = orMissing((ms) => `${fourDigits.format(Number(ms.toFixed(3)))} ms`);
export const number = orMissing((value) => fourDigits.format(value));
export const count = orMissing((value) => grouped.format(value));
export const percent = orMissing((share) => {
  const decimals = Math.abs(share) < 0.01 ? 2 : 1;
  return `${grouped.format(Number((share * 100).toFixed(decimals)) || 0)}%`;
});

/** A part of a whole is never rounded to all of it. */
export const partOf = (share) =>
  share > 0.9995 && share < 1 - 1e-6 ? "over 99.9%" : percent(share);

/** The difference between two percentages, which is not a percentage of either. */
export const points = orMissing((share) => percent(share).replace("%", " points"));

/** A proven floor is rounded down, so that it stays true. */
export const percentFloor = orMissing(
  (share) => `${grouped.format(Math.floor(share * 1e4 + 1e-6) / 100)}%`,
);

export function signed(write) {
  return orMissing((value) => {
    const size = write(Math.abs(value));
    return size === write(0) ? size : `${value > 0 ? "+" : "−"}${size}`;
  });
}

export function plural(amount, noun, nouns = `${noun}s`) {
  return `${count(amount)} ${amount === 1 ? noun : nouns}`;
}

export const duration = orMissing((seconds) => {
  if (seconds < 10) return `${threeDigits.format(Number(seconds.toFixed(1)))} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return `${threeDigits.format(seconds / 3600)} h`;
});

export const moment = (iso) => (iso ? dateAndTime.format(new Date(iso)) : MISSING);
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
