// Saving the map, with its name, date and legend, as a file that needs none of the page's styles.
import { svg } from "../lib/dom.js";
import { saveFile } from "../lib/download.js";
import { textWidth } from "./labels.js";
import { sample } from "./shapes.js";

const PNG_SCALE = 2;
const LINE_PX = 22;
const LONGEST_FILE_NAME = 80;
const STYLES = [
  "display",
  "fill",
  "fill-opacity",
  "stroke",
  "stroke-width",
  "stroke-opacity",
  "stroke-dasharray",
  "stroke-linecap",
  "stroke-linejoin",
  "vector-effect",
  "paint-order",
];
const TEXT_STYLES = [...STYLES, "font-family", "font-size", "font-weight", "text-anchor"];

const today = () => d3.timeFormat("%Y-%m-%d")(new Date());

function fileName({ networkName }, extension) {
  const name = networkName.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  return `${name.slice(0, LONGEST_FILE_NAME) || "map"}-${today()}.${extension}`;
}

function legendStrip({ networkName, title, warning, entries }, width, top) {
  const strip = svg("g");
  let [x, y] = [12, top + 8];
  const caption = [networkName, title, warning, `Saved ${today()}`]
    .filter(Boolean)
    .map((text) => [null, text]);
  for (const [place, [shade, text]] of [...caption, ...entries].entries()) {
    const indent = shade ? 23 : 0;
    const length = indent + textWidth(text) + 14;
    if (place === caption.length || (place && x + length > width)) [x, y] = [12, y + LINE_PX];
    const label = svg("text", { class: "map-label", x: indent, y: 11 }, text);
    strip.append(svg("g", { transform: `translate(${x},${y})` }, shade && sample(shade), label));
    x += length;
  }
  const bottom = y + LINE_PX;
  strip.prepend(svg("rect", { class: "map-sea", y: top, width, height: bottom - top }));
  return [strip, bottom];
}

function standalone(canvas, legend) {
  const width = canvas.clientWidth;
  const [strip, height] = legendStrip(legend, width, canvas.clientHeight);
  canvas.append(strip);
  const copy = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}` }, [
    ...canvas.cloneNode(true).children,
  ]);
  const drawn = "path, circle, rect, text";
  for (const [original, twin] of d3.zip(
    canvas.querySelectorAll(drawn),
    copy.querySelectorAll(drawn),
  )) {
    const computed = getComputedStyle(original);
    for (const name of original.tagName === "text" ? TEXT_STYLES : STYLES) {
      twin.setAttribute(name, computed.getPropertyValue(name));
    }
  }
  strip.remove();
  return new XMLSerializer().serializeToString(copy);
}

export function saveSvg(canvas, legend) {
  saveFile(
    fileName(legend, "svg"),
    new Blob([standalone(canvas, legend)], { type: "image/svg+xml" }),
  );
}

export async function savePng(canvas, legend) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(standalone(canvas, legend))}`;
  await image.decode();
  const bitmap = new OffscreenCanvas(image.width * PNG_SCALE, image.height * PNG_SCALE);
  bitmap.getContext("2d").drawImage(image, 0, 0, bitmap.width, bitmap.height);
  saveFile(fileName(legend, "png"), await bitmap.convertToBlob());
}
