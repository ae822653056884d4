// Text reaches the page only through these, and never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// Writing only on change spares screen readers a repeat, and keeps a selection.
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function setList(id, texts) {
  if (byId(id).textContent === texts.join("")) return;
  byId(id).replaceChildren(...texts.map((text) => element("li", {}, text)));
}

export function facts(pairs) {
  const known = pairs.filter(([, value]) => value);
  return known.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value)));
}

export function offerFile(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 120000);
}

export function show(id, visible) {
  byId(id).hidden = !visible;
}
