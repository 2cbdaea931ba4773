// The segment-routing policies that the routers have: listing, importing and removing them.
import { get, post, remove } from "../lib/api.js";
import { byId, enable, fill } from "../lib/dom.js";
import { percent, plural } from "../lib/format.js";
import * as column from "../ui/columns.js";
import { ask, formDialog } from "../ui/dialogs.js";
import { badge } from "../ui/displays.js";
import { DataTable } from "../ui/table.js";
import { toast } from "../ui/toast.js";
import { warningList } from "../ui/warnings.js";

/** A row for each list. One that is broken has no share. */
function rowsOf({ source, target, segment_lists: lists }) {
  const total = d3.sum(lists, (list) => (list.fault ? 0 : list.weight));
  return lists.map((list) => ({
    source,
    target,
    ...list,
    share: list.fault ? 0 : list.weight / total,
  }));
}

/** `onChange()` hears that they have been replaced or removed. */
export async function showPolicies(topologyPath, map, names, onChange) {
  const path = `${topologyPath}/policies/`;

  const table = new DataTable(byId("policies"), {
    title: "Policies in place",
    onSelect: ({ source, target, segments }) => {
      map.emphasise({
        nodes: [source, target, ...segments.flatMap(({ node }) => node ?? [])],
        links: segments.flatMap(({ link }) => names.linkIndex.get(link) ?? []),
      });
      byId("map").scrollIntoView({ block: "nearest" });
    },
    columns: [
      column.text(
        "Policy",
        ({ source, target }) => `${names.node(source)} → ${names.node(target)}`,
      ),
      column.text("Segments", (list) => list.text),
      column.count("Weight", (list) => list.weight),
      column.text("Carries", (list) => list.fault ?? percent(list.share), {
        cell: (list) => (list.fault ? badge(list.fault, "bad") : percent(list.share)),
      }),
    ],
  });
  let count;
  const show = ({ policies, warnings }) => {
    count = policies.length;
    table.setRows(policies.flatMap(rowsOf));
    fill(byId("policy-warnings"), warningList(warnings));
    for (const each of document.querySelectorAll("[data-needs-policies]")) each.hidden = !count;
  };
  const upload = formDialog(byId("policies-dialog"), async (_, form) => {
    show(await post(path, new FormData(form)));
    toast(`The routers are now taken to have ${plural(count, "policy", "policies")}.`);
    onChange();
  });
  enable("import-policies", () => upload());
  byId("remove-policies")?.addEventListener("click", () =>
    ask({
      title: `Remove the ${plural(count, "policy", "policies")} in place?`,
      text: "New assessments and runs then start from the IGP alone. Earlier ones keep theirs.",
      action: "Remove",
      run: async () => {
        show(await remove(path));
        onChange();
      },
    }),
  );
  show(await get(path));
}
