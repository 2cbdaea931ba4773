// What was chosen and typed, kept for the Back button. Each entry of the history has its own draft.

const CONTROLS = "input:not([type=file]), select, textarea";

/** The draft with which this entry of the history was left, if Back or Forward has led here. */
export function earlierDraft() {
  const [{ type }] = performance.getEntriesByType("navigation");
  const key = type === "back_forward" && history.state?.draft;
  return key ? JSON.parse(sessionStorage.getItem(key)) : null;
}

/** Keep what `read()` gives whenever the page is left. By then it is too late to write history. */
export function keepDraft(read) {
  const key = history.state?.draft ?? `flowfront-draft-${performance.timeOrigin}`;
  history.replaceState({ draft: key }, "");
  addEventListener("pagehide", () => sessionStorage.setItem(key, JSON.stringify(read())));
}

const isTickable = ({ type }) => type === "radio" || type === "checkbox";
const keyOf = (field) => (isTickable(field) ? `${field.name}=${field.value}` : field.name);

/** The fields inside `container` as they stand, valid or not, and which sections are open. */
export function fieldsIn(container) {
  const entry = (field) => [keyOf(field), isTickable(field) ? field.checked : field.value];
  return {
    values: Object.fromEntries([...container.querySelectorAll(CONTROLS)].map(entry)),
    open: [...container.querySelectorAll("details")].map((section) => section.open),
  };
}

export function restoreFields(container, { values, open }) {
  for (const field of container.querySelectorAll(CONTROLS)) {
    if (keyOf(field) in values)
      field[isTickable(field) ? "checked" : "value"] = values[keyOf(field)];
  }
  container.querySelectorAll("details").forEach((section, place) => (section.open = open[place]));
}
