// Builds elements. Text always goes in as text, never as markup.

const SVG = "http://www.w3.org/2000/svg";
const SPRITE = new URL("../icons.svg", import.meta.url).pathname;

export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== null && value !== undefined) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("class", "icon");
  svg.setAttribute("aria-hidden", "true");
  svg.appendChild(document.createElementNS(SVG, "use")).setAttribute("href", `${SPRITE}#${name}`);
  return svg;
}

export const badge = (tone, text) => el("span", { class: `badge ${tone}` }, icon(tone), text);

export const notice = (tone, ...content) => el("div", { class: `notice ${tone}` }, icon(tone), el("div", {}, ...content));

/** As `requestSubmit`, which Safari has only from 16. */
export function submit(form, submitter = null) {
  const button = submitter ?? form.appendChild(el("button", { hidden: true }));
  button.click();
  if (!submitter) button.remove();
}
