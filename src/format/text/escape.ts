import { unicodeEscape } from '../../json/quote.js'

/** C0 and C1 controls but the tab, Unicode's line separators, and the overrides that reorder text on screen. */
const CONTROL = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/
const CONTROLS = new RegExp(CONTROL, 'g')

/** Every line of a record but its first starts with this, so that logged text cannot pose as a record. */
export const INDENT = '    '

export function hasControl(text: string): boolean {
  return CONTROL.test(text)
}

/** Text that stays on its line and cannot drive a terminal. */
export function inline(text: string): string {
  return CONTROL.test(text) ? text.replace(CONTROLS, escapeControl) : text
}

/** Like `inline`, but a line end starts an indented line. */
export function indented(text: string, indent: string = INDENT): string {
  return CONTROL.test(text) ? text.split(/\r?\n/).map(inline).join(`\n${indent}`) : text
}

function escapeControl(char: string): string {
  return char === '\n' ? '\\n' : char === '\r' ? '\\r' : unicodeEscape(char)
}
