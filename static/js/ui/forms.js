// Reading, filling and submitting forms. A field marked data-percent holds a fraction.
import { ApiError } from "../lib/api.js";
import { fill } from "../lib/dom.js";
import { labelsOn, refusalText } from "../lib/refusals.js";

function valueOf(field) {
  if (field.type === "checkbox") return field.checked;
  if (field.type !== "number") return field.value;
  if (field.value === "") return null;
  return "percent" in field.dataset
    ? Number((field.valueAsNumber / 100).toPrecision(12))
    : field.valueAsNumber;
}

/** The form's values by name; an empty number is null. */
export function readForm(form) {
  const fields = [...form.elements].filter(
    (field) => field.name && (field.type !== "radio" || field.checked),
  );
  return Object.fromEntries(fields.map((field) => [field.name, valueOf(field)]));
}

/** Set the fields that `values` names. */
export function writeForm(form, values) {
  for (const field of form.elements) {
    if (!(field.name in values)) continue;
    const value = values[field.name];
    if (field.type === "checkbox") field.checked = value;
    else if (field.type === "radio") field.checked = field.value === value;
    else if ("percent" in field.dataset && value != null)
      field.value = Number((value * 100).toPrecision(12));
    else field.value = value ?? "";
  }
}

export const alertOf = (form) => form.querySelector("[role=alert]");

/** Run `action(values, submitter)` on submit, once at a time. A refusal is shown in the form. */
export function onSubmit(form, action) {
  // A field that is at fault inside a closed section could not show why.
  form.addEventListener(
    "invalid",
    ({ target }) => target.closest("details")?.setAttribute("open", ""),
    true,
  );
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    alertOf(form).textContent = "";
    try {
      await action(readForm(form), event.submitter);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const inItsWords = error.status === 400 && refusalText(error.body, labelsOn(form));
      fill(alertOf(form), inItsWords || error.message);
      alertOf(form).scrollIntoView({ block: "nearest" });
    } finally {
      form.ariaBusy = null;
    }
  });
}

/** Run `apply(values)` whenever the form is changed to something valid. */
export function onValidChange(form, apply) {
  for (const type of ["submit", "change"]) {
    form.addEventListener(type, (event) => {
      event.preventDefault();
      if (form.reportValidity()) apply(readForm(form));
    });
  }
}
