import { suggestionFor } from './suggestion.js'

const MOST_CHOICES_LISTED = 16

/** The error for a bad value, with the valid one that was probably meant. */
export function rejection(value: unknown, what: string, valid: readonly string[] = []): TypeError {
  const shown =
    typeof value === 'string'
      ? JSON.stringify(value)
      : typeof value === 'object' || typeof value === 'function'
        ? `this ${value === null ? 'null' : typeof value}`
        : String(value)
  return new TypeError(`${shown} is not ${what}${hintFor(typeof value === 'string' ? value : '', valid)}`)
}

/** A single valid value is the caller's own suggestion. */
function hintFor(typed: string, valid: readonly string[]): string {
  const suggestion = valid.length === 1 ? valid[0] : suggestionFor(typed, valid)
  if (suggestion !== undefined) return ` (did you mean "${suggestion}"?)`
  return valid.length > 0 && valid.length <= MOST_CHOICES_LISTED ? ` (use one of: ${valid.join(', ')})` : ''
}
