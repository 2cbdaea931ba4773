// Building elements. Strings always become text nodes, so users' text is never read as HTML.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

const BEFORE_A_UNIT = /(?<=\d) (?=(?:[kMGT]bps|[kMG]B|ms|s|min|h|days?|points)\b)/g;
// Their text is copied or submitted, so it stays exactly as given.
const VERBATIM = new Set(["pre", "code", "textarea", "option"]);

/** Text as it is shown: no line ends between a figure and its unit. Downloads keep plain spaces. */
export const unbroken = (text) => text.replace(BEFORE_A_UNIT, "\u00a0");

function shown(element, children) {
  if (VERBATIM.has(element.localName)) return present(children);
  return present(children).map((child) => (typeof child === "string" ? unbroken(child) : child));
}

function configure(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  element.append(...shown(element, children));
  return element;
}

/** An HTML element. Attributes named on… are listeners; false and null ones are left out. */
export function h(tag, attributes, ...children) {
  return configure(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return configure(element, attributes, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...shown(element, children));
  return element;
}

/** The parts that are present, with a dot between each two. */
export const dotted = (parts) => present(parts).map((part, place) => [place > 0 && " · ", part]);

export function icon(name) {
  return svg(
    "svg",
    { class: "icon", "aria-hidden": "true" },
    svg("use", { href: `#icon-${name}` }),
  );
}

export function button(label, onclick, attributes) {
  return h("button", { type: "button", onclick, ...attributes }, label);
}

export function iconButton(name, label, onclick) {
  return button(icon(name), onclick, { class: "quiet small", "aria-label": label, title: label });
}

/** Fill a select from [value, label] pairs, keeping `chosen` where it is among them. */
export function setOptions(select, options, chosen = select.value) {
  fill(
    select,
    options.map(([value, label]) => h("option", { value }, label)),
  );
  if (options.some(([value]) => String(value) === String(chosen))) select.value = chosen;
}

/** For a button that is sent disabled, as a press before its data is in would be lost. */
export function enable(id, onclick) {
  const element = byId(id);
  if (!element) return;
  element.addEventListener("click", onclick);
  element.disabled = false;
}
