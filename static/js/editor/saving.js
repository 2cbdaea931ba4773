// Keeping a draft as a named variant, and what to do when someone else was quicker.
import { ApiError, get, post, put } from "../lib/api.js";

export class Saving {
  #savedText;
  /** Whether someone else has saved the variant since it was opened here. */
  isOvertaken = false;

  /** `variant` is null until the first save. */
  constructor(draft, variant) {
    Object.assign(this, { draft, variant });
    this.#savedText = JSON.stringify(draft.edits);
  }

  get hasUnsavedEdits() {
    return JSON.stringify(this.draft.edits) !== this.#savedText;
  }

  /** Whether what is on screen is a variant that can be assessed and planned on. */
  get isUsable() {
    const { variant } = this;
    return Boolean(variant) && !variant.stale && !this.hasUnsavedEdits;
  }

  /** A refusal is thrown, and leaves the edits as they are. */
  async save(name, { asNew = false } = {}) {
    const { draft, variant } = this;
    const request = { name, edits: draft.edits, version: draft.version };
    try {
      this.variant =
        variant && !asNew
          ? await put(`variants/${variant.id}/`, { ...request, revision: variant.revision })
          : await post("variants/", { ...request, topology: draft.topologyId });
    } catch (error) {
      if (error instanceof ApiError && error.status === 409) await this.#catchUp(error);
      throw error;
    }
    this.#savedText = JSON.stringify(request.edits);
    this.isOvertaken = false;
  }

  async #catchUp(conflict) {
    const { draft, variant } = this;
    const theirs = variant && (await get(`variants/${variant.id}/`));
    this.isOvertaken = Boolean(
      theirs && (theirs.revision !== variant.revision || theirs.promoted_at),
    );
    const { version } = draft;
    await draft.open(draft.edits);
    conflict.message +=
      draft.version === version
        ? "\nYour edits are still here."
        : `\nYour edits are still here, and are now shown on version ${draft.version}. Check them before you save.`;
  }
}
