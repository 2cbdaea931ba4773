// The tables of a topology's variants and assessments.
import { list } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { assessmentHref, editorHref, windowSpan } from "../lib/wording.js";
import * as column from "../ui/columns.js";
import { badge, breakable, emptyState, hint, variantBadge, variantState } from "../ui/displays.js";
import { JOB_COLUMNS, LiveTable } from "../ui/live-table.js";
import { DataTable } from "../ui/table.js";

const MOST_DIFFERENCES = 2;

function whatDiffers({ differences }) {
  const more = differences.length - MOST_DIFFERENCES;
  return [
    differences.slice(0, MOST_DIFFERENCES).map(({ text }) => h("div", null, text)),
    more > 0 && h("div", { class: "muted" }, `and ${count(more)} more`),
  ];
}

export async function showVariants(container, topology) {
  new DataTable(container, {
    title: "Variants",
    pageSize: 5,
    hideIfEmpty: true,
    columns: [
      column.link(
        "Variant",
        (variant) => variant.name,
        (variant) => editorHref(topology, { variant: variant.id }),
      ),
      column.text("What differs", ({ differences }) => differences.map((d) => d.text).join(" "), {
        cell: whatDiffers,
      }),
      column.text("State", variantState, { cell: variantBadge }),
      column.moment("Saved", (variant) => variant.updated_at),
      column.text("By", (variant) => variant.updated_by),
    ],
  }).setRows(await list("variants/", { topology }));
}

const NONE_SAVED = emptyState("No saved assessments", "Open one, and save it under a name.");

const questionWords = (each) => [each.name, each.subject, windowSpan(each)].filter(Boolean);

function questionCell(assessment) {
  const [first, ...rest] = questionWords(assessment);
  return [
    h("a", { href: assessmentHref(assessment.id) }, breakable(first)),
    assessment.name && [" ", badge("Saved", "accent")],
    rest.map((text) => hint(text)),
  ];
}

export function showAssessments(container, topology) {
  const { flowSet, status, launched, by } = JOB_COLUMNS;
  const figure = (kind, title, key) =>
    kind(title, (each) => each.summary?.[key], { order: `summary.${key}` });
  const savedOnly = h("input", {
    type: "checkbox",
    onchange: () => {
      table.query = { topology, ...(savedOnly.checked && { saved: true }) };
      table.hideIfEmpty = !savedOnly.checked;
      table.turnTo(0);
    },
  });
  const table = new LiveTable(
    container,
    "assessments/",
    { topology },
    {
      title: "Assessments",
      heading: h(
        "div",
        { class: "row" },
        h("h2", null, "Assessments"),
        h("label", { class: "check muted" }, savedOnly, "Saved only"),
      ),
      pageSize: 5,
      empty: NONE_SAVED,
      hideIfEmpty: true,
      columns: [
        column.text("Assessment", (each) => questionWords(each).join(". "), { cell: questionCell }),
        flowSet,
        status,
        figure(column.rate, "No path", "unreachable_mbps"),
        figure(column.rate, "Cut off by a failure", "cut_off_mbps"),
        column.count("Flows that break rules", (each) => each.summary?.flows_past_rules || null),
        figure(column.share, "No failure", "peak_utilisation"),
        figure(column.share, "Worst", "max_utilisation"),
        launched,
        by,
      ],
    },
  );
}
