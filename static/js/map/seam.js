// The world's edge on a geographic map. A link whose short way crosses it leaves there, and comes
// back in on the other side.

/** The {x, y} at which the link from one site to another leaves, or null if it stays on the map. */
export function exitOf({ projection }, from, to) {
  const edge = projection ? Math.PI * projection.scale() : Infinity;
  if (Math.abs(to.x - from.x) <= edge) return null;
  const side = Math.sign(from.x - to.x);
  const share = (side * edge - from.x) / (to.x + 2 * side * edge - from.x);
  return { x: side * edge, y: from.y + share * (to.y - from.y) };
}

/** Where the half of a link that starts at `from` ends, in the layout's coordinates. */
export const halfway = (layout, from, to) =>
  exitOf(layout, from, to) ?? { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
