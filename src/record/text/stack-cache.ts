import { HAS_KEYWORD } from '../../redaction/keywords.js'
import type { Redaction } from '../../redaction/redaction.js'
import { escapeMarked } from './quote.js'

interface Frames {
  readonly text: string
  /** `undefined` if they must be searched for secrets. */
  readonly json: string | undefined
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

  /** The text escaped for JSON, if it is a stack in which there is no secret to search for. */
  escaped(stack: string): string | undefined {
    const start = stack.indexOf(FIRST_FRAME)
    if (start === -1 || stack.length > LONGEST_KEPT) return undefined
    const heading = stack.slice(0, start)
    const marks = this.redaction.marksIn(heading)
    const json = marks === HAS_KEYWORD ? undefined : this.frames(stack.slice(start)).json
    return json && escapeMarked(heading, marks) + json
  }

  private frames(text: string): Frames {
    const slot = text.length % SLOTS
    const recent = this.byLength.get(slot) ?? []
    for (const frames of recent) if (frames.text === text) return frames
    const marks = this.redaction.marksIn(text)
    const frames = { text, json: marks === HAS_KEYWORD ? undefined : escapeMarked(text, marks) }
    this.byLength.set(slot, [frames, ...recent.slice(0, KEPT_IN_A_SLOT - 1)])
    return frames
  }
}
