// Makes elements. A child that is a string becomes a text node, so users' text is never read as markup.

/** `spec` is a tag with its classes, as in "p.quiet". An attribute named on… is a listener. Empty children are left out. */
export function element(spec, attributes = {}, ...children) {
  const [tag, ...classes] = spec.split(".");
  const made = document.createElement(tag);
  if (classes.length) made.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value === true) made.setAttribute(name, "");
    else if (value !== false && value != null) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter(Boolean));
  return made;
}

export function button(label, onclick, { primary = false, ...attributes } = {}) {
  return element(primary ? "button.primary" : "button", { type: "button", onclick, ...attributes }, label);
}

/** A pick list. Each choice is [value, label]. A value that is no choice is added, so that it is not lost unseen. */
export function select(choices, chosen, attributes) {
  if (!choices.some(([value]) => value === chosen)) choices = [...choices, [chosen, chosen]];
  const options = choices.map(([value, label]) => element("option", { value, selected: value === chosen }, label));
  return element("select", attributes, options);
}

export function list(spec, items) {
  return items.length > 0 && element(spec, {}, items.map((item) => element("li", {}, item)));
}

export function dotted(...parts) {
  return parts.filter(Boolean).join(" · ");
}
