// Editing the mapping from nodes, links, flows and classes to switches, ports, prefixes and DSCPs.
import { ApiError, get, put, remove } from "../../lib/api.js";
import { byId, h } from "../../lib/dom.js";
import { saveFile } from "../../lib/download.js";
import { whenChanged } from "../../lib/latest.js";
import { canOperate } from "../../lib/session.js";
import * as column from "../../ui/columns.js";
import { ask } from "../../ui/dialogs.js";
import { onSubmit } from "../../ui/forms.js";
import { Segments } from "../../ui/segments.js";
import { DataTable } from "../../ui/table.js";
import { toast } from "../../ui/toast.js";

const SECTIONS = {
  nodes: [
    "Nodes",
    [
      ["switch", "Switch", "text"],
      ["prefix", "Prefix", "text"],
      ["host_port", "Host port", "number"],
      ["host_mac", "Host MAC", "text"],
    ],
  ],
  links: ["Links", [["port", "Outgoing port", "number"]]],
  flows: ["Flows", [["dst_port", "Destination port", "number"]]],
  classes: ["Classes", [["dscp", "DSCP", "number"]]],
};

/** A mapping serves all of a topology's runs, so it may lack this run's flows and classes. */
function withEntriesOf(run, stored) {
  const { mapping, is_default: isDefault } = stored;
  mapping.flows = { ...run.flows, ...mapping.flows };
  for (const [priority, usual] of Object.entries(run.classes ?? {}))
    (mapping.classes ??= {})[priority] ??= isDefault ? usual : { dscp: null };
  return stored;
}

export class MappingEditor {
  #edited = false;

  constructor(workspace) {
    this.path = `topologies/${workspace.run.topology}/ovs-mapping/`;
    this.stored = workspace.latest(async (signal) => {
      const paths = [`solutions/${workspace.solution.id}/export/mapping/`, this.path];
      return withEntriesOf(...(await Promise.all(paths.map((path) => get(path, null, signal)))));
    });
    this.tables = Object.entries(SECTIONS).map(([section, [title, fields]]) => [
      section,
      this.#table(section, title, fields),
    ]);
    onSubmit(byId("mapping-form"), () => this.#save(this.mapping));
    byId("drop-starved").disabled = !canOperate;
    byId("drop-starved").addEventListener("change", ({ target }) =>
      this.#edit(this.mapping, "starved_flows", target.checked ? "drop" : "ignore"),
    );
    byId("download-mapping").addEventListener("click", () =>
      saveFile("mapping.json", new Blob([JSON.stringify(this.mapping, null, 2)])),
    );
    byId("load-mapping").addEventListener("click", () => byId("mapping-file").click());
    byId("mapping-file").addEventListener("change", ({ target }) => this.#loadFile(target));
    byId("reset-mapping").addEventListener("click", async () => {
      const question = {
        title: "Reset the mapping?",
        text: "Every switch, port and prefix goes back to its generated value.",
        action: "Reset",
      };
      const reset = () => this.#unlessChanged((seen) => remove(this.path, { seen }));
      if (await ask({ ...question, run: reset })) await this.stored.reload();
    });
    addEventListener("beforeunload", (event) => this.#edited && event.preventDefault());
  }

  get mapping() {
    return this.stored.value.mapping;
  }

  #table(section, title, fields) {
    const heading = new Segments(
      "Part of the mapping",
      Object.entries(SECTIONS).map(([key, [label]]) => [key, label]),
      (shown) => {
        for (const key of Object.keys(SECTIONS)) byId(`mapping-${key}`).hidden = key !== shown;
        byId(`mapping-${shown}`).querySelector("[aria-pressed=true]").focus();
      },
    );
    heading.press(section);
    const editable = ([key, label, type]) =>
      column.text(label, ([, entry]) => entry[key], {
        cell: ([id, entry]) =>
          key in entry &&
          h("input", {
            type,
            value: entry[key],
            readonly: !canOperate,
            "aria-label": `${label} of ${entry.name ?? (section === "classes" ? `priority ${id}` : id)}`,
            oninput: ({ target }) =>
              this.#edit(
                entry,
                key,
                target.value === ""
                  ? null
                  : type === "number"
                    ? target.valueAsNumber
                    : target.value,
              ),
          }),
      });
    return new DataTable(byId(`mapping-${section}`), {
      title: `Mapping of ${title.toLowerCase()}`,
      heading: heading.element,
      pageSize: 8,
      columns: [
        ...(section === "classes"
          ? [column.text("Priority", ([id]) => id)]
          : [column.text("Id", ([id]) => id), column.text("Name", ([, entry]) => entry.name)]),
        ...fields.map(editable),
      ],
    });
  }

  #edit(entry, key, value) {
    entry[key] = value;
    this.#edited = true;
    byId("mapping-state").textContent = "There are unsaved changes.";
  }

  /** `send(seen)` is refused once if someone else has saved meanwhile. */
  #unlessChanged(send) {
    return send(this.stored.value.fingerprint).catch((error) => {
      if (error.status === 409) this.stored.value.fingerprint = error.body.fingerprint;
      throw error;
    });
  }

  async #save(mapping) {
    await this.#unlessChanged((seen) => put(this.path, { mapping, seen }));
    await this.stored.reload();
    toast("The mapping is saved.");
  }

  async saveEdits() {
    if (this.#edited) await this.#save(this.mapping);
  }

  async #loadFile(input) {
    const [file] = input.files;
    const mapping = await new Response(file)
      .json()
      .catch((error) => new ApiError(`${file.name} is not JSON: ${error.message}`, 400));
    input.value = "";
    if (mapping instanceof ApiError) throw mapping;
    await this.#save(mapping);
  }

  #show = whenChanged(({ mapping, is_default: isDefault }) => {
    this.#edited = false;
    byId("mapping-state").textContent = isDefault
      ? "These values are generated. Replace them with your network’s own before you use the rules."
      : "Saved with the topology, for all its runs.";
    byId("mapping-marks").hidden = !mapping.classes;
    byId("drop-starved").checked = mapping.starved_flows === "drop";
    for (const [section, table] of this.tables)
      table.setRows(Object.entries(mapping[section] ?? {}));
  });

  draw() {
    const stored = this.stored.want();
    if (stored) this.#show(stored);
  }
}
