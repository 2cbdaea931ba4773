// The verdict by hour of the week, as a heat map, and the windows in which it is best.
import { button, byId, fill, h, setOptions } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import { whenChanged } from "../lib/latest.js";
import { ownTimeZone } from "../lib/series.js";
import { canOperate } from "../lib/session.js";
import { hint, notice } from "../ui/displays.js";
import { onValidChange, writeForm } from "../ui/forms.js";
import { SAFETIES, safetySign } from "../ui/safety.js";
import { hideTooltip, showTooltip } from "../ui/tooltip.js";

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const [DAY_HOURS, WEEK_HOURS] = [24, 168];
const MOVES = {
  ArrowLeft: (at) => at - 1,
  ArrowRight: (at) => at + 1,
  ArrowUp: (at) => at - DAY_HOURS,
  ArrowDown: (at) => at + DAY_HOURS,
  Home: (at) => at - (at % DAY_HOURS),
  End: (at) => at - (at % DAY_HOURS) + DAY_HOURS - 1,
};

const twoDigits = (hour) => String(hour).padStart(2, "0");

function loadsOf({ hasFailures }, hours) {
  const worst = hasFailures ? `, ${percent(hours.busiest_under_failure)} under failure` : "";
  return `Busiest link ${percent(hours.busiest)}${worst}`;
}

function describe(findings, hours, isAsked) {
  return [
    `${WEEKDAYS[hours.weekday]} ${twoDigits(hours.hour)}:00`,
    SAFETIES[hours.safety].words,
    ...(hours.samples
      ? [loadsOf(findings, hours), plural(hours.samples, "sample")]
      : ["No sample"]),
    isAsked && "In the window",
  ].filter(Boolean);
}

/** One cell is a stop for the Tab key, and the arrows move it. `onRead` hears its words. */
function heatMap(findings, week, asked, onRead) {
  const loads = week.hours.map((hours) => hours.busiest_under_failure);
  const heat = d3.scaleLinear(d3.extent(loads), [0, 1]);
  const cells = week.hours.map((hours, at) => {
    const lines = describe(findings, hours, asked.has(at));
    const cell = h(
      "td",
      {
        class: `${hours.safety}${asked.has(at) ? " asked" : ""}`,
        tabindex: -1,
        onfocus: () => {
          for (const other of cells) other.tabIndex = other === cell ? 0 : -1;
          onRead(`${lines.join(". ")}.`);
        },
        onkeydown: (event) => {
          if (!(event.key in MOVES)) return;
          event.preventDefault();
          cells[MOVES[event.key](at)]?.focus();
        },
        onpointermove: (event) => showTooltip(event, lines),
        onpointerleave: hideTooltip,
      },
      h(
        "span",
        { "aria-hidden": "true" },
        h("span", { class: "hour-sign" }, SAFETIES[hours.safety].sign),
        hours.samples > 0 && h("span", { class: "hour-load" }, Math.round(loads[at] * 100)),
      ),
      h("span", { class: "visually-hidden" }, lines.join(". ")),
    );
    cell.style.setProperty("--heat", heat(loads[at]) ?? 0);
    return cell;
  });
  cells[[...asked][0] ?? 0].tabIndex = 0;
  const hourHeading = (hour) => h("th", { scope: "col" }, h("span", null, twoDigits(hour)));
  const day = (name, at) =>
    h(
      "tr",
      null,
      h("th", { scope: "row" }, name.slice(0, 3)),
      cells.slice(at * DAY_HOURS, (at + 1) * DAY_HOURS),
    );
  return h(
    "table",
    { class: "heat-map", role: "grid", "aria-label": `Hours of the week, ${week.time_zone}` },
    h("thead", null, h("tr", null, h("td"), d3.range(DAY_HOURS).map(hourHeading))),
    h("tbody", null, WEEKDAYS.map(day)),
  );
}

function legend(week, asked) {
  const present = new Set(week.hours.map((hours) => hours.safety));
  const isDoubted = week.hours.some((hours) => hours.safety === "unknown" && hours.samples > 0);
  const entry = (...content) => h("li", null, content);
  return h(
    "ul",
    { class: "chart-legend" },
    Object.entries(SAFETIES).map(
      ([safety, { words }]) =>
        present.has(safety) &&
        entry(safetySign(safety), safety === "unknown" && !isDoubted ? "No sample" : words),
    ),
    asked.size > 0 && entry(h("span", { class: "safety-sign asked" }), "The window"),
  );
}

function safestWindows(view, { safest, time_zone: timeZone }) {
  const entry = ({ hours, text, from_time: from, until_time: until }) =>
    h(
      "li",
      null,
      safetySign(hours.safety),
      h(
        "div",
        null,
        h("strong", null, text),
        hint(`${SAFETIES[hours.safety].words}. ${loadsOf(view.findings, hours)}.`),
      ),
      canOperate &&
        button("Assess", () => view.askAgain({ from, until, timeZone }), {
          class: "small",
          "aria-label": `Assess ${text}`,
        }),
    );
  const isAnySafe = safest.some(({ hours }) => hours.safety !== "not_safe");
  const title =
    isAnySafe || !safest.length ? "Safest windows" : "No window is safe. The least bad:";
  return h(
    "div",
    { id: "safest", class: "stack tight" },
    h("h3", null, title),
    safest.length > 0
      ? h("ul", null, safest.map(entry))
      : hint("The samples cover no window of this length."),
  );
}

export class Week {
  constructor(view) {
    const { result } = (this.view = view).findings;
    this.form = byId("week-form");
    const zones = new Set([view.timeZone, result.window?.time_zone, ownTimeZone, "UTC"]);
    setOptions(
      this.form.elements.zone,
      [...zones].filter(Boolean).map((zone) => [zone, zone]),
    );
    onValidChange(this.form, (values) => view.address.set(values));
    this.weeks = view.lookUp("week");
    byId("week").hidden = false;
    // For maintenance, when to do it is part of the answer.
    if (result.outage || result.window) byId("verdict").after(byId("week"));
  }

  #showForm = whenChanged((zone, hours) => writeForm(this.form, { zone, hours }));

  #show = whenChanged((week, isOutdated) => {
    const [{ findings }, body] = [this.view, byId("week-body")];
    body.ariaBusy = String(!week);
    body.classList.toggle("outdated", isOutdated);
    if (!week) return;
    if (week.problem) return fill(body, notice(week.problem, "bad"));
    this.form.elements.hours.placeholder = week.safest[0]?.hours.length ?? "";
    const asked = new Set(week.in_window.length < WEEK_HOURS ? week.in_window : []);
    const reading = hint(
      `Figures and shades are the busiest link in that hour of any week, in %`,
      findings.hasFailures ? ", under the worst single failure." : ".",
      findings.isEstimated &&
        " They are the estimate’s; an hour is safe only if its ceiling is too.",
    );
    fill(
      body,
      h(
        "div",
        { class: "stack tight" },
        isOutdated && notice("These hours are out of date too. Assess it again.", "warn"),
        heatMap(findings, week, asked, (words) => fill(reading, words)),
        legend(week, asked),
        reading,
      ),
      safestWindows(this.view, week),
    );
  });

  draw() {
    const { address, threshold, timeZone, isOutdated } = this.view;
    const asked = Number.parseInt(address.get("hours"), 10);
    const hours = asked >= 1 && asked <= WEEK_HOURS ? asked : null;
    this.#showForm(timeZone, hours);
    this.#show(this.weeks.want({ threshold, time_zone: timeZone, hours }), isOutdated);
  }
}
