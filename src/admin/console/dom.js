// Builds the page from nodes. No string is ever parsed as markup.

const SVG = 'http://www.w3.org/2000/svg';
// Controls, and the marks that would turn the text around them.
const UNSEEN = /[\0-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') node.addEventListener(name, value);
    else if (name.startsWith('--')) node.style.setProperty(name, value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? '' : value);
  }
  node.append(...nodes(children));
  return node;
}

function nodes(children) {
  return [children].flat(Infinity)
    .filter((child) => child !== false && child != null)
    .map((child) => (child instanceof Node ? child : new Text(`${child}`.replace(UNSEEN, '\ufffd'))));
}

export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(SVG, tag), attributes, children);

export const byId = (id) => document.getElementById(id);

// Leaves alone what has not changed, so that focus and selected text outlast a refresh.
export function show(parent, ...children) {
  const wanted = nodes(children);
  const present = [...parent.childNodes];

  present.slice(wanted.length).forEach((node) => node.remove());
  wanted.forEach((node, index) => {
    if (!present[index]) parent.append(node);
    else if (!present[index].isEqualNode(node)) present[index].replaceWith(node);
  });
}
