// The only way in which the page makes elements. A string always becomes a text node.
export type Child = Node | string | false | undefined | Child[];

type Attributes = Record<string, string | number | boolean | undefined>;

const nodesOf = (children: Child[]): (Node | string)[] =>
  children.flatMap((child) => (Array.isArray(child) ? nodesOf(child) : child || []));

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren();
  for (const node of nodesOf(children)) parent.append(node);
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
