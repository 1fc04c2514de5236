import type { Renames } from '../../format/renames.js'
import { INDENT } from '../../format/text/escape.js'
import { LONGEST_LINE } from '../input/lines.js'
import type { Entry } from '../recognise/entry.js'
import { JsonDocument, mayStartDocument } from '../unwrap/document.js'
import { LineParser, type OnProblem } from './line-parser.js'

/** An object is read whole up to this length, as it may be a record that has a list. Past it, only the list is. */
const WHOLE_OBJECT = 1024 * 1024

interface OpenDocument {
  readonly json: JsonDocument
  /** The lines since the last record, to be read one by one if they turn out to be no document. */
  lines: string[]
  length: number
  /** Items that wait for the first record among them. */
  items: string[]
  /** How many of those are known to be none. */
  tried: number
  hasRecord: boolean
}

/** Reads the lines of one input, gathering those that make one JSON document. */
export class DocumentParser {
  readonly lines: LineParser
  /** Tells whether an item holds a record, and gives nothing. */
  private readonly probe: LineParser
  private open: OpenDocument | undefined

  constructor(renames: Renames, emit: (entry: Entry) => void, onProblem?: OnProblem) {
    this.lines = new LineParser(renames, emit, onProblem)
    this.probe = new LineParser(renames, () => undefined)
  }

  read(line: string): void {
    if (this.open && this.extend(this.open, line)) return
    this.release()
    const isArray = isArrayStart(line) && !(this.lines.isWaiting && line.startsWith(INDENT))
    if (!isArray && this.lines.read(line)) return
    if (mayStartDocument(line)) {
      this.open = { json: new JsonDocument(), lines: [], length: 0, items: [], tried: 0, hasRecord: false }
      if (this.extend(this.open, line)) return
      this.open = undefined
    }
    if (!isArray || !this.lines.read(line)) this.lines.passOn(line)
  }

  end(): void {
    this.release()
    this.lines.end()
  }

  private extend(open: OpenDocument, line: string): boolean {
    const { json } = open
    const items = open.length < LONGEST_LINE ? json.read(line) : undefined
    if (!items) return false
    open.lines.push(line)
    open.length += line.length + 1
    const isWhole = json.isDone && !json.isArray && !open.hasRecord
    if (isWhole && open.lines.length > 1 && this.lines.readItem(open.lines.join('\n').replace(/,\s*$/, ''))) {
      this.open = undefined
      return true
    }
    for (const item of items) open.items.push(item)
    if (json.isArray || json.isDone || open.length > WHOLE_OBJECT || open.hasRecord) this.giveItems(open)
    if (json.isDone && open.hasRecord) this.open = undefined
    else if (json.isDone) this.release()
    return true
  }

  /** Until one of its items is a record, a document is only text that an app has printed. */
  private giveItems(open: OpenDocument): void {
    open.hasRecord ||= open.items.slice(open.tried).some(item => this.probe.readItem(item))
    open.tried = open.items.length
    if (!open.hasRecord || open.items.length === 0) return
    for (const item of open.items) if (!this.lines.readItem(item)) this.lines.passOn(item.replace(/\n\s*/g, ' ').trim())
    Object.assign(open, { lines: [...open.json.begunItem], length: 0, items: [], tried: 0 })
  }

  /** Gives up the document, and reads what is left of it as single lines. */
  private release(): void {
    const { open } = this
    if (!open) return
    this.open = undefined
    // A list that was cut short still has its whole items.
    if (!open.json.isDone) this.giveItems(open)
    const isOneLine = open.lines.length === 1 && !open.hasRecord && !isArrayStart(open.lines[0] ?? '')
    for (const line of open.lines) if (isOneLine || open.json.isDone || !this.lines.read(line)) this.lines.passOn(line)
  }
}

/** Its bracket would pass for a prefix. */
function isArrayStart(line: string): boolean {
  return line.charCodeAt(0) !== 0x7b && /^\s*\[\s*\{/.test(line)
}
