// What has been broken. It is kept in the address, so a scenario can be shared.
import { entriesOf, isAnythingOut, OUTAGE_FIELDS, outageOf } from "../../lib/scenario.js";

export class Scenario {
  constructor({ address, names }) {
    Object.assign(this, { address, names });
  }

  get outage() {
    const lists = Object.entries(OUTAGE_FIELDS).map(([name, x]) => [
      name,
      this.address.all(x.query),
    ]);
    return outageOf(entriesOf(Object.fromEntries(lists), this.names));
  }

  get demandScale() {
    return Number(this.address.get("demand")) || 1;
  }

  get isIntact() {
    return !isAnythingOut(this.outage) && this.demandScale === 1;
  }

  /** The question as the API takes it. */
  get parameters() {
    return { ...this.outage, demand_scale: this.demandScale };
  }

  /** Take up a question in that form. What it does not name is restored. */
  adopt({ demand_scale: scale, ...outage }) {
    const lists = Object.entries(OUTAGE_FIELDS).map(([name, { query }]) => [query, outage[name]]);
    this.address.set({ ...Object.fromEntries(lists), demand: scale === 1 ? null : scale });
  }

  change(parameters) {
    this.adopt({ ...this.parameters, ...parameters });
  }
}
