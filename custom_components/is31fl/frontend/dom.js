/** @import { FormProperties } from "./types.js" */

/**
 * @typedef {HTMLElementTagNameMap & {
 *   "ha-card": HTMLElement,
 *   "ha-form": HTMLElement & FormProperties,
 *   "ha-icon": HTMLElement & { icon: string },
 * }} Elements
 */

/**
 * Create an element, leaving out the children that are falsy.
 *
 * Strings become text nodes, so no name is ever read as HTML.
 * @template {keyof Elements} Tag
 * @param {Tag} tag
 * @param {Partial<Elements[Tag]>} [properties]
 * @param {(Node | string | false | null | undefined)[]} children
 */
export function element(tag, properties = {}, ...children) {
  const node = /** @type {Elements[Tag]} */ (document.createElement(tag));
  Object.assign(node, properties);
  node.append(...children.flatMap((child) => child || []));
  return node;
}

/**
 * Dispatch an event that bubbles out of shadow roots.
 * @param {Node} node
 * @param {string} type
 * @param {object} detail
 */
export function fireEvent(node, type, detail) {
  node.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
}
