// A setting that is a table, pasted or uploaded. The server reads it, as the command line does.
import { ApiError, post } from "../lib/api.js";
import { alertOf } from "../ui/forms.js";

const asPercent = (share) => `${Number((share * 100).toPrecision(12))}%`;

/** For each setting, a row as it is typed. The note is for the reader, and is not read back. */
export const TYPED_ROWS = {
  router_growth: ({ node, growth }, names) => ({
    node,
    growth: asPercent(growth),
    ...(names.node(node) !== node && { note: names.node(node) }),
  }),
  link_ports: (row, names) => ({ ...row, note: names.circuit(row.link) }),
};

export class TableSetting {
  #unwritten = [];
  #upload = null;

  /** `network()` gives the fields of a request that say which network the table is about. */
  constructor(form, name, network) {
    Object.assign(this, { form, name, network, field: form.elements[name] });
    const picker = form.querySelector(`[data-fills=${name}]`);
    picker.addEventListener("change", () => {
      const [file] = picker.files;
      if (file) this.#upload = this.#fillFrom(file).finally(() => (picker.value = ""));
    });
  }

  /** Rows are written once the network's names are known. */
  write(rows = []) {
    this.#unwritten = rows;
    if (this.names) this.setNames(this.names);
  }

  setNames(names) {
    this.names = names;
    if (!this.#unwritten.length) return;
    const rows = this.#unwritten.map((row) => TYPED_ROWS[this.name](row, names));
    const headings = new Set(rows.flatMap(Object.keys));
    const noteLast = d3.sort(headings, (heading) => heading === "note");
    this.field.value = d3.csvFormat(rows, noteLast);
    this.field.closest("details").open = true;
    this.#unwritten = [];
  }

  /** A file that is still being read is waited for, and if it is refused so is the launch. */
  async read() {
    const refusal = await this.#upload;
    if (refusal) throw refusal;
    if (this.#unwritten.length) return this.#unwritten;
    const { value, labels } = this.field;
    const title = labels[0].firstChild.textContent.trim();
    return value.trim() ? this.#rowsOf(new File([value], title)) : [];
  }

  async #rowsOf(file) {
    const body = new FormData();
    for (const [name, value] of Object.entries({ setting: this.name, file, ...this.network() }))
      if (value) body.append(name, value);
    return (await post("runs/table/", body)).rows;
  }

  /** Resolves with the refusal, if there is one. */
  async #fillFrom(file) {
    const alert = alertOf(this.form);
    alert.textContent = "";
    try {
      const rows = await this.#rowsOf(file);
      this.field.value = "";
      this.write(rows);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      alert.textContent = error.message;
      alert.scrollIntoView({ block: "nearest" });
      return error;
    } finally {
      this.#upload = null;
    }
  }
}
