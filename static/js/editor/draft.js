// The edits on screen, and the network that the server makes of them.
import { ApiError, get, post } from "../lib/api.js";
import { Names } from "../lib/names.js";
import { supersedingSignals } from "../lib/timing.js";
import { withRemoved } from "../map/removed.js";
import { complete, LINK_FIELDS, valueOf } from "./edits.js";

export class Draft {
  #nextSignal = supersedingSignals();
  /** Why the edits cannot be applied, as when a newer version lacks a link that they name. */
  problem = "";

  constructor(topologyId, onChange) {
    Object.assign(this, { topologyId, onChange });
  }

  /** Put `edits` on the topology as it is now. */
  async open(edits) {
    const path = `topologies/${this.topologyId}/`;
    // The version is read first: if the network then moves on, saving is refused.
    this.version = (await get(path)).version;
    this.#setBase(await get(`${path}network/`));
    await this.force(complete(edits));
  }

  /** Take these edits if the server does; its refusal is thrown. */
  async apply(edits) {
    const request = { topology: this.topologyId, edits };
    const { network } = await post("variants/preview/", request, this.#nextSignal());
    this.#show(edits, network);
  }

  /** Take these edits in any case, so that faulty ones can be undone one by one. */
  async force(edits) {
    this.edits = edits;
    try {
      await this.apply(edits);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      this.#show(edits, this.base, error.message);
    }
  }

  /** The topology's own link with this id, if it has one. */
  original = (id) => this.baseNames.linkById(id);

  /** The entry of `added_links` that made this link, if one did. */
  addition = (link) => this.additions.get(link.id);

  /** "added", "removed", "changed" or null. */
  changeOf(link) {
    if (link.removed) return "removed";
    if (this.addition(link)) return "added";
    const original = this.original(link.id);
    const differs = (field) => valueOf(link, field) !== valueOf(original, field);
    return LINK_FIELDS.some(differs) ? "changed" : null;
  }

  #setBase(network) {
    this.base = network;
    this.baseNames = new Names(network);
    this.hasMetrics = network.links.every((link) => link.igp_cost != null);
  }

  #show(edits, network, problem = "") {
    Object.assign(this, { edits, problem });
    // The server appends both directions of each added link, in order.
    const added = problem ? [] : edits.added_links.flatMap((link) => [link, link]);
    const appended = network.links.slice(network.links.length - added.length);
    this.additions = new Map(appended.map(({ id }, place) => [id, added[place]]));
    this.network = withRemoved(network, this.base);
    this.names = new Names(this.network);
    this.onChange();
  }
}
