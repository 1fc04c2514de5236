import { stepsOf } from './names/path.js'
import { LONGEST_WORD, percentDecoded } from './names/words.js'
import type { Span } from './scan.js'

export const REDACTED = '[Redacted]'

/** Spelt as the exemption for it is. */
export function byName(name: string): string {
  const path = stepsOf(percentDecoded(name.slice(-LONGEST_WORD))).join('.')
  return `name "${path.replace(/[^\w\u00c0-\ud7ff.$@:-]|^-+/g, '')}"`
}

/** `markerFor` is given the reason for each span, and the hidden text. */
export function withMarkers(
  text: string,
  spans: readonly Span[],
  markerFor: (reason: () => string, secret: string) => string,
): string {
  let safe = ''
  let done = 0
  let shownName: string | undefined
  for (const { start, end, quote, reason, name } of spans) {
    const gap = text.slice(done, start)
    // A name that is itself hidden, or the end of something hidden, must not be told.
    const reasonFor = (): string => {
      if (name !== undefined && gap.includes(name)) shownName = name
      return name !== undefined && name === shownName ? byName(name) : reason
    }
    const marker = markerFor(reasonFor, text.slice(start, end))
    // In a string of JSON, the marker's own quotes are escaped one level further than that string's.
    const slashes = marker === REDACTED ? undefined : /(\\*)"$/.exec(gap.slice(-16) + quote)?.[1]
    safe += gap + quote + (slashes === undefined ? marker : marker.replaceAll('"', `${slashes}${slashes}\\"`)) + quote
    done = end
  }
  return safe + text.slice(done)
}
