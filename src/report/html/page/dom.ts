// The only way in which the page makes elements. A string always becomes a text node.
export type Child = Node | string | false | undefined | Child[];

type Attributes = Record<string, string | number | boolean | undefined>;

const nodesOf = (children: Child[]): (Node | string)[] =>
  children.flatMap((child) => (Array.isArray(child) ? nodesOf(child) : child || []));

const RIGHT_TO_LEFT = String.raw`\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}`;
const RIGHT_TO_LEFT_RUN = new RegExp(`([${RIGHT_TO_LEFT}](?:[${RIGHT_TO_LEFT} ]*[${RIGHT_TO_LEFT}])?)`, "u");

/** Left to itself, a browser reads two such values and the operator between them as one phrase, and swaps them. */
const isolated = (text: string): (Node | string)[] =>
  text
    .split(RIGHT_TO_LEFT_RUN)
    .map((part, index) =>
      index % 2 === 0 ? part : Object.assign(document.createElement("bdi"), { textContent: part }),
    );

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren();
  for (const node of nodesOf(children))
    for (const part of typeof node === "string" ? isolated(node) : [node]) parent.append(part);
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) created.setAttribute(name, String(value));
  fill(created, children);
  return created;
}

export const span = (className: string, ...children: Child[]): HTMLElement =>
  element("span", { class: className }, children);

export function button(attributes: Attributes, onClick: () => void, ...children: Child[]): HTMLButtonElement {
  const created = element("button", { type: "button", ...attributes }, children);
  created.addEventListener("click", onClick);
  return created;
}

/** The page's policy forbids `style` attributes, but not this. */
export function styled<T extends HTMLElement>(target: T, properties: Record<string, string>): T {
  for (const [name, value] of Object.entries(properties)) target.style.setProperty(name, value);
  return target;
}
