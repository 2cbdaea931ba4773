// What has been broken. It is kept in the address, so a scenario can be shared.

export const FAILURES = {
  link: { query: "fail_link", field: "failed_links", noun: "Link" },
  node: { query: "fail_node", field: "failed_nodes", noun: "Node" },
  risk_group: { query: "fail_group", field: "failed_risk_groups", noun: "Risk group" },
};

export class Scenario {
  constructor({ address, names }) {
    Object.assign(this, { address, names });
  }

  failed(kind) {
    return d3.sort(this.address.all(FAILURES[kind].query));
  }

  /** [kind, id] for everything that has failed. */
  get failures() {
    return Object.keys(FAILURES).flatMap((kind) => this.failed(kind).map((id) => [kind, id]));
  }

  get demandScale() {
    return Number(this.address.get("demand")) || 1;
  }

  get isIntact() {
    return !this.failures.length && this.demandScale === 1;
  }

  /** The question as the API takes it. */
  get parameters() {
    const lists = Object.entries(FAILURES).map(([kind, { field }]) => [field, this.failed(kind)]);
    return { ...Object.fromEntries(lists), demand_scale: this.demandScale };
  }

  nameOf(kind, id) {
    return { link: this.names.circuit(id), node: this.names.node(id), risk_group: id }[kind];
  }

  toggle(kind, id) {
    const failed = this.failed(kind);
    this.address.set({
      [FAILURES[kind].query]: failed.includes(id)
        ? failed.filter((other) => other !== id)
        : [...failed, id],
    });
  }

  scaleDemand(scale) {
    this.address.set({ demand: scale === 1 ? null : scale });
  }

  /** Take up a question that was put to the API. */
  adopt(parameters) {
    const lists = Object.values(FAILURES).map(({ query, field }) => [query, parameters[field]]);
    const { demand_scale: scale } = parameters;
    this.address.set({ ...Object.fromEntries(lists), demand: scale === 1 ? null : scale });
  }

  /** Restore everything, and then fail this one thing if it is given. */
  reset(kind, id) {
    this.adopt(kind ? { [FAILURES[kind].field]: [id] } : {});
  }
}
