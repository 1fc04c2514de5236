import type { ByteBuffer, Fragment } from '../json/byte-buffer.js'
import { escapeJson } from '../json/quote.js'
import type { Redaction } from '../redaction/redaction.js'
import { appendQuickly, HAS_KEYWORD, HAS_RARE } from './quick-text.js'

interface Frames {
  readonly text: string
  /** `undefined` if they must be searched for secrets. */
  readonly json: Fragment | undefined
  readonly escapes: number
}

const FIRST_FRAME = '\n    at '
const SLOTS = 64
const KEPT_IN_A_SLOT = 4
const LONGEST_KEPT = 4096

/**
 * Errors from one place differ in their messages and share their frames, which are most of the text. Comparing those
 * with the last few of their length takes a small part of the time of checking and escaping them.
 */
export class StackCache {
  private readonly byLength = new Map<number, Frames[]>()

  constructor(private readonly redaction: Redaction) {}

  /** As `appendQuickly`, if it is a stack in which there is no secret to search for. Else it appends nothing. */
  append(out: ByteBuffer, stack: string): number | undefined {
    const firstFrame = stack.length > LONGEST_KEPT ? -1 : stack.indexOf(FIRST_FRAME)
    if (firstFrame === -1) return undefined
    const start = out.length
    const escapes = this.appendPart(out, stack.slice(0, firstFrame))
    const frames = escapes === HAS_KEYWORD ? undefined : this.frames(out, stack.slice(firstFrame))
    if (frames?.json) {
      out.append(frames.json)
      return escapes + frames.escapes
    }
    out.length = start
    return undefined
  }

  private appendPart(out: ByteBuffer, text: string): number {
    const escapes = this.redaction.mayHaveAdded(text) ? HAS_KEYWORD : appendQuickly(out, text, text.length)
    if (escapes !== HAS_RARE) return escapes
    const json = escapeJson(text)
    out.appendText(json)
    return json.length - text.length
  }

  private frames(out: ByteBuffer, text: string): Frames {
    const slot = text.length % SLOTS
    const recent = this.byLength.get(slot) ?? []
    for (const frames of recent) if (frames.text === text) return frames
    const start = out.length
    const escapes = this.appendPart(out, text)
    const frames = { text, json: escapes === HAS_KEYWORD ? undefined : out.fragmentFrom(start), escapes }
    out.length = start
    this.byLength.set(slot, [frames, ...recent.slice(0, KEPT_IN_A_SLOT - 1)])
    return frames
  }
}
