// Which IGP the routers run, for the commands that set metrics.
import { byId } from "../../lib/dom.js";

export class IgpChoice {
  #fields = ["routers-igp", "routers-area", "routers-process"].map(byId);

  constructor(onChosen) {
    for (const field of this.#fields) field.addEventListener("change", onChosen);
  }

  get query() {
    const parts = this.#fields.map((field) => field.value.trim());
    return parts[0] ? { igp: parts.join(":") } : {};
  }
}
