// The geometry of links on screen. Sites carry their screen position as `at`.
import { svg } from "../lib/dom.js";

export const MARK_RADIUS_PX = 6.5;
const SIGNS = {
  overloaded: "M0,-3v3.2M0,3v.1",
  down: "M-2.5,-2.5l5,5m0,-5l-5,5",
  drained: "M-1.7,-2.6v5.2M1.7,-2.6v5.2",
  thinned: "M-2.6,2.6L2.6,-2.6",
  doubtful: "M-2,-1.8C-2,-4.4 2.2,-4.4 2.2,-1.8C2.2,-.4 0,-.4 0,1M0,3.6v.1",
  added: "M-3,0h6M0,-3v6",
  removed: "M-3,0h6",
  changed: "M-3.2,1Q-1.6,-3.5 0,0T3.2,-1",
  "added-changed": "M-1.8,-2h3.6M0,-3.8v3.6M-3,3Q-1.5,.6 0,2.4T3,1.8",
};

/** Nudge apart sites that would cover each other. Zooming in returns them to their true places. */
export function keepApart(sites, radius) {
  const bodies = sites.map(({ at: [x, y] }) => ({ x, y }));
  d3.forceSimulation(bodies)
    .force("collide", d3.forceCollide(radius))
    .velocityDecay(0.6)
    .stop()
    .tick(8);
  sites.forEach((site, index) => (site.at = [bodies[index].x, bodies[index].y]));
}

export function halfArrow([x, y], [tipX, tipY], width) {
  const length = Math.hypot(tipX - x, tipY - y) || 1;
  const [ux, uy] = [(tipX - x) / length, (tipY - y) / length];
  const head = Math.min(length * 0.5, 2 + width * 1.6);
  const [shaft, barb] = [width / 2, width / 2 + head * 0.3];
  const neck = length - head;
  const corner = ([along, across]) =>
    `${(x + ux * along - uy * across).toFixed(1)},${(y + uy * along + ux * across).toFixed(1)}`;
  const outline = [
    [0, shaft],
    [neck, shaft],
    [neck, barb],
    [length, 0],
    [neck, -barb],
    [neck, -shaft],
    [0, -shaft],
  ];
  return `M${outline.map(corner).join("L")}Z`;
}

export const hasMark = (shade) => shade in SIGNS;

/** The disc that tells an overloaded, failed, doubtful or edited link apart without relying on colour. */
export function mark(shade, [x, y], scale = 1) {
  return svg(
    "g",
    { transform: `translate(${x},${y}) scale(${scale})` },
    svg("circle", { class: `mark-disc ${shade}`, r: MARK_RADIUS_PX }),
    svg("path", { class: "mark-sign", d: SIGNS[shade] }),
  );
}

/** A legend's sample of a shade, 18 by 14 pixels. */
export function sample(shade) {
  if (hasMark(shade)) return mark(shade, [9, 7]);
  return svg("rect", { class: `legend-bar ${shade}`, y: 4, width: 18, height: 6, rx: 2 });
}
