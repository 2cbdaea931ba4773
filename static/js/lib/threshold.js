// The utilisation above which a link is not safe, as the server has it.

const [LEAST_THRESHOLD, MOST_THRESHOLD] = [0.001, 10];

/** The one in a page's address, or null if it has none that the server would take. */
export function askedThreshold(query) {
  const asked = Number(query.get("threshold"));
  return asked >= LEAST_THRESHOLD && asked <= MOST_THRESHOLD ? asked : null;
}

/** What is exactly at its limit is not over it. */
export const isOver = (value, limit) => value > limit * (1 + 1e-9);
