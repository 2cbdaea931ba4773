// The one tooltip that follows the pointer over charts and maps.
import { fill, h } from "../lib/dom.js";

const OFFSET_PX = 14;
const tooltip = h("div", { class: "tooltip", "aria-hidden": "true", hidden: true });
document.body.append(tooltip);
addEventListener("scroll", hideTooltip, { passive: true });

export function showTooltip(event, lines) {
  if (event.pointerType === "touch") return;
  // A modal dialog covers all that is outside it.
  const host = event.target.closest("dialog") ?? document.body;
  if (tooltip.parentNode !== host) host.append(tooltip);
  fill(
    tooltip,
    lines.filter(Boolean).map((line) => h("div", null, line)),
  ).hidden = false;
  const place = (pointer, size, limit) =>
    `${Math.max(0, pointer + OFFSET_PX + size < limit ? pointer + OFFSET_PX : pointer - OFFSET_PX - size)}px`;
  tooltip.style.left = place(event.clientX, tooltip.offsetWidth, innerWidth);
  tooltip.style.top = place(event.clientY, tooltip.offsetHeight, innerHeight);
}

export function hideTooltip() {
  tooltip.hidden = true;
}
