// As much of a browser's page as the playground uses. It cannot parse markup, so a script that writes any fails.

class Element extends EventTarget {
  children = [];
  className = '';
  download = '';
  href = '';
  value = '';
  files = [];

  constructor(tag) {
    super();
    this.tag = tag;
    // So that `innerHTML` and its kin cannot be set.
    Object.preventExtensions(this);
  }

  get textContent() {
    return this.children.map((child) => child.textContent ?? child).join('');
  }

  set textContent(text) {
    this.children = [text];
    this.dispatchEvent(new Event('text'));
  }

  append(...children) {
    this.children.push(...children);
  }

  replaceChildren(...children) {
    this.children = children;
  }

  querySelectorAll(tag) {
    const elements = this.children.filter((child) => child instanceof Element);
    return elements.flatMap((child) => [...(child.tag === tag ? [child] : []), ...child.querySelectorAll(tag)]);
  }
}

/** Gives this process a `document` with an element for each id in the markup. */
export function openPage(markup) {
  const elements = new Map([...markup.matchAll(/<(\w+) id="([^"]+)"/g)].map(([, tag, id]) => [id, new Element(tag)]));
  const document = { getElementById: (id) => elements.get(id), createElement: (tag) => new Element(tag) };
  Object.assign(globalThis, { document, addEventListener() {} });
  return document;
}
