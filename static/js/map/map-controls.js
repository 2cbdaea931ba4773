// The controls around a map: search, zoom, legend and saving a picture.
import { button, fill, h, iconButton, svg } from "../lib/dom.js";
import { nodeName } from "./graph.js";
import { savePng, saveSvg } from "./picture.js";
import { sample } from "./shapes.js";

const MOST_SUGGESTIONS = 12;

function matchingSites(sites, typed) {
  const wanted = typed.trim().toLowerCase();
  const rank = (site) =>
    d3.min(
      [site.node, ...site.terminals].flatMap((node) => [nodeName(node), node.id]),
      (name) => {
        const place = name.toLowerCase().indexOf(wanted);
        return place < 0 ? undefined : place + (name.length > wanted.length);
      },
    );
  return wanted
    ? d3.sort(
        sites.filter((site) => rank(site) !== undefined),
        rank,
      )
    : [];
}

export function searchBox(id, getSites, onFind) {
  const suggestions = h("datalist", { id });
  const find = () => {
    const [site] = matchingSites(getSites(), input.value);
    input.setCustomValidity(site || !input.value ? "" : "No node has that name.");
    if (input.reportValidity() && site) onFind(site);
  };
  const suggest = (event) => {
    input.setCustomValidity("");
    const names = new Set(matchingSites(getSites(), input.value).map((site) => site.name));
    fill(
      suggestions,
      [...names].slice(0, MOST_SUGGESTIONS).map((value) => h("option", { value })),
    );
    if (event.inputType === "insertReplacementText" || !event.inputType) find();
  };
  const input = h("input", {
    class: "map-search",
    type: "search",
    list: id,
    placeholder: "Find a node",
    "aria-label": "Find a node",
    oninput: suggest,
    onkeydown: (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      find();
    },
  });
  return [input, suggestions];
}

export function zoomButtons(viewport) {
  return [
    iconButton("plus", "Zoom in", () => viewport.zoomBy(1.8)),
    iconButton("minus", "Zoom out", () => viewport.zoomBy(1 / 1.8)),
    iconButton("fit", "Show the whole network", () => viewport.reset()),
  ];
}

export function pictureButtons(canvas, getLegend) {
  return [
    ["SVG", saveSvg],
    ["PNG", savePng],
  ].map(([format, save]) =>
    button(format, () => save(canvas, getLegend()), {
      class: "quiet small",
      "aria-label": `Save the map as ${format}`,
      title: `Save the map as ${format}`,
    }),
  );
}

export function legendItems(entries) {
  const picture = (shade) =>
    svg("svg", { width: 18, height: 14, "aria-hidden": "true" }, sample(shade));
  return entries.map(([shade, label]) => h("span", null, picture(shade), label));
}

/** A tick box beside the legend, for as long as the map's colouring offers one. */
export class LegendChoice {
  constructor() {
    this.box = h("input", { type: "checkbox", onchange: () => this.onChange() });
    this.text = h("span");
    this.element = h("label", { class: "check", hidden: true }, this.box, this.text);
  }

  offer(choice) {
    this.element.hidden = !choice;
    if (!choice) return;
    [this.onChange, this.box.checked] = [choice.onChange, choice.isOn];
    this.text.textContent = choice.label;
  }
}
